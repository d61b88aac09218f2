// A soft-bearing cradle. Lengths are in millimetres. See ../cradle.md.
//
// Each pedestal is one flat print: a frame, and a carriage that hangs in it on two leaf springs.
// Hanging leaves cannot buckle, and printed flat they bend along their layers, not across them.

include <common.scad>
use <protractor.scad>

part = "assembly"; // [assembly, pedestal, cap, tach_post, optical_post, protractor, drive_stand, motor_stand, drive_arm, pulley, idler, cam, lever, collar, guard_corner]

/* [Rotor] */
rotor_mass_g = 300;
// The lowest speed at which you will balance
rpm = 3000;
rotor_diameter = 120;
shaft_diameter = 8;
// Rollers carry a bare shaft; a vee holds the rotor's own bearings or a motor's body
seat = "rollers"; // [rollers, vee]
// What lies in a vee
vee_diameter = 22;
// From one pedestal to the other
span = 110;

/* [Springs] */
// Young's modulus in MPa: about 2000 for PETG and 3300 for PLA
modulus_mpa = 2000;
leaf_length = 50;
// 0 chooses it from the rotor's mass and speed
leaf_thickness = 0;
line_width = 0.4;

/* [Protractor] */
disc_diameter = 90;
// Seen from the numbered face
rotation = "clockwise"; // [clockwise, anticlockwise]
magnet_diameter = 6;
magnet_thickness = 2;

/* [Tach and guard] */
tach = "hall"; // [hall, optical]
guard_sheet = 6;

/* [Drive] */
// "none" is for a rotor that turns itself
drive = "drill"; // [drill, motor, none]
// The drill's or motor's full speed, unloaded. 0 takes 1800 for a drill and 12000 for a 775 motor
drive_rpm = 0;
// Of the smooth, round part of the rotor on which the belt will rest
driven_diameter = 30;
motor_diameter = 42;
motor_length = 70;
// Between the two screws in the motor's face
motor_holes = 29;
motor_screw = 4;
// The raised ring round the motor's shaft
motor_boss = 17.5;

/* [Assembly view] */
// The belt, swung clear
lifted = false;
show_guard = true;

/* [Hidden] */
$fn = 48;
depth = 20;
wall = 10;
travel = 2; // to the stops, either way
column_width = 24;
leaf_x = 20;
post_x = leaf_x + 2 + travel;
foot_x = post_x + wall + 16;
land = 4; // a vee touches over this depth only, so that what it holds can still yaw
roller = [3, 10, 4]; // a 623 bearing: bore, outside, width
boss_height = 1;
ear = 5;
hall = [4.6, 3.6, 1.6]; // a flat TO-92 package, with play
post_thickness = 6;
nose = post_thickness + 10; // holds the post back, so that screws in the disc pass it
tach_gap = 2;

on_rollers = seat == "rollers";
seat_diameter = on_rollers ? shaft_diameter : vee_diameter;
screw_x = seat_diameter / 2 + 8;
head_width = 2 * screw_x + 8;
head_height = seat_diameter / 2 + 14;
head_drop = 0.2 * seat_diameter; // the head's top lies this far under the axis

// The shaft meets the rollers at 45 degrees, or as near to it as their size allows.
roller_reach = (roller[1] + shaft_diameter) / 2;
roller_x = max(roller_reach * sin(45), roller[1] / 2 + 0.5);
roller_drop = sqrt(roller_reach ^ 2 - roller_x ^ 2);

above_base = travel + wall + leaf_length + wall + travel + head_height + head_drop;
swept_radius = max(rotor_diameter, disc_diameter) / 2;
base_height = max(wall, swept_radius + 10 - above_base);
axis_y = base_height + above_base;
leaf_bottom = base_height + travel + wall;
frame_top = leaf_bottom + leaf_length + wall;
head_top = axis_y - head_drop;

// Springs, in SI. The carriage is taken as 60 % solid plastic, plus 10 g of sensor and screws.
carriage_area = 2 * (leaf_x + 2) * wall + column_width * (leaf_length + wall + travel)
    + head_width * head_height;
carriage_kg = carriage_area * depth * 0.6 * 1.27e-6 + 0.010;
moving_kg = rotor_mass_g / 2000 + carriage_kg;
speed_ratio = 4;

function sway_rpm(thickness) =
    leaf_sway_rpm([thickness, depth, leaf_length], modulus_mpa, moving_kg, hanging = true);

// The thickest leaf, in whole printed lines, that is still soft enough.
soft_enough = [for (lines = [2:6]) if (speed_ratio * sway_rpm(lines * line_width) <= rpm) lines];
leaf = leaf_thickness > 0 ? leaf_thickness : max(concat([2], soft_enough)) * line_width;

assert(on_rollers || seat == "vee", "seat must be \"rollers\" or \"vee\"");
assert(rotor_mass_g > 0 && rotor_mass_g <= 3000, "this cradle is for rotors of up to 3 kg");
assert(seat_diameter >= 3 && seat_diameter <= 60, "the seat takes diameters from 3 to 60 mm");
assert(tach == "hall" || tach == "optical", "tach must be \"hall\" or \"optical\"");
assert(drive == "drill" || drive == "motor" || drive == "none",
    "drive must be \"drill\", \"motor\" or \"none\"");
assert(min(rpm, full_rpm, driven_diameter, rotor_diameter, span, guard_sheet,
    leaf_length, line_width, modulus_mpa) > 0,
    "speeds and sizes must be more than 0");
assert(motor_holes >= motor_boss + motor_screw + 3 && motor_holes <= motor_diameter - motor_screw - 1,
    "motor_holes must lie between motor_boss and motor_diameter, with room for the screws");
assert(leaf <= 4, "leaves over 4 mm thick do not fit the frame");

echo(leaf_mm = leaf, moving_g = round(1000 * moving_kg), sway_rpm = round(sway_rpm(leaf)));
note(str("The leaves are ", leaf, " mm thick, and the rotor sways at about ", round(sway_rpm(leaf)), " rpm."));
if (speed_ratio * sway_rpm(leaf) > rpm)
    caution(str("too stiff. Lengthen the leaves, or balance above ",
        round(speed_ratio * sway_rpm(leaf)), " rpm."));
if (on_rollers && abs(shaft_diameter / roller[1] - 1) < 0.15)
    caution("the rollers turn at nearly the shaft's speed and will pass for unbalance.");

module frame_outline() both_sides() {
    box(0, foot_x, 0, wall);
    box(0, post_x + wall, 0, base_height);
    box(post_x, post_x + wall, 0, frame_top);
    box(column_width / 2 + travel, post_x + wall, frame_top - wall, frame_top);
}

module carriage_outline() both_sides() {
    box(0, leaf_x + 2, leaf_bottom - wall, leaf_bottom);
    box(0, column_width / 2, leaf_bottom - wall, head_top);
    box(0, head_width / 2, head_top - head_height, head_top);
}

module leaves_outline()
    both_sides() box(leaf_x - leaf / 2, leaf_x + leaf / 2, leaf_bottom - 1, frame_top - wall + 1);

module seat_outline(relief) translate([0, axis_y]) {
    if (on_rollers) circle(d = seat_diameter + 2);
    else rotate(45) square(seat_diameter + 2 * relief, center = true);
}

// Full size over the land, and relieved above it.
module with_land() {
    translate([0, 0, -1]) linear_extrude(depth + 2) children(0);
    translate([0, 0, land]) linear_extrude(depth) children(1);
}

module at_rollers() both_sides() translate([roller_x, axis_y - roller_drop]) children();

module pedestal() difference() {
    union() {
        linear_extrude(depth) rounded_roots() {
            frame_outline();
            carriage_outline();
            leaves_outline();
        }
        // A boss meets only the roller's inner ring.
        if (on_rollers) at_rollers() cylinder(d = roller[0] + 2, h = depth + boss_height);
    }
    with_land() {
        seat_outline(0);
        seat_outline(1);
    }
    if (on_rollers) at_rollers() translate([0, 0, -1]) cylinder(d = roller[0] + 0.1, h = 2 * depth);
    both_sides() upright_hole(screw_x, head_top - 10, head_top + 1, m3_tap, [depth / 2]);
    both_sides() upright_hole(foot_x - 8, -1, wall + 1, wood_screw, [depth / 2]);
    translate([0, frame_top - 26, depth - 0.6]) linear_extrude(1) soft_direction_mark();
}

// Over rollers it rests on the head and clears the shaft. Over a vee it stands off, and clamps.
cap_play = on_rollers ? 0.5 : 0;
cap_bottom = head_top + (on_rollers ? 0 : 1);

module arch(radius) translate([0, axis_y]) hull() {
    circle(r = radius);
    translate([-radius, -seat_diameter]) square([2 * radius, 1]);
}

module cap() difference() {
    linear_extrude(depth) intersection() {
        union() {
            arch(seat_diameter / 2 + 4.5);
            both_sides() box(0, head_width / 2, cap_bottom, cap_bottom + ear);
        }
        both_sides() box(0, head_width, cap_bottom, 2 * axis_y);
    }
    with_land() {
        arch(seat_diameter / 2 + cap_play);
        arch(seat_diameter / 2 + 1);
    }
    both_sides() upright_hole(screw_x, cap_bottom - 1, cap_bottom + ear + 1, m3_clear, [depth / 2]);
}

// Holds the hall switch where the protractor's magnet passes, straight under the shaft.
hall_y = axis_y - magnet_radius(shaft_diameter, magnet_diameter);

module tach_post() difference() {
    union() {
        linear_extrude(post_thickness)
            polygon([[-9, 0], [9, 0], [5, hall_y + 4], [-5, hall_y + 4]]);
        linear_extrude(nose) box(-5, 5, hall_y - 4, hall_y + 4);
        linear_extrude(post_thickness + 18) box(-20, 20, 0, 5);
    }
    // The switch lies on its side, with its leads away from the disc's trial weights.
    translate([0, hall_y, nose - hall[2]]) linear_extrude(hall[2] + 1)
        box(-hall[1] / 2, 6, -hall[0] / 2, hall[0] / 2);
    // Slots, to set the gap.
    both_sides() upright_hole(14, -1, 6, wood_screw, [7, 18]);
}

module disc() protractor(disc_diameter, shaft_diameter, rotation, magnet_diameter, magnet_thickness);

module rollers() if (on_rollers)
    at_rollers() translate([0, 0, depth + boss_height]) cylinder(d = roller[1], h = roller[2]);

// Where the parts stand along the shaft.
disc_z = depth + 18;
eye_z = disc_z + 26;

// It is slim where the drive's arm crosses it, and full size over the rest of the span.
module rotor() rotate_extrude() {
    box(0, shaft_diameter / 2, -span - 10, tach == "hall" ? disc_z + 14 : eye_z + 6);
    box(0, driven_radius, -span + 30, -5);
    if (span > 85) box(0, rotor_diameter / 2, -span + 75, -8);
    if (!on_rollers) for (z = [-span, 0]) box(0, vee_diameter / 2, z - 1, z + 6);
}

include <guard.scad>
include <optical.scad>
include <drive.scad>

driven = drive != "none";
guard_reach = max(swept_radius + guard_gap, foot_x + corner_size + 2);
guard_inside = [
    -ceil(max(guard_reach, driven ? arm_length + take_up + pulley_rim + 10 - drive_x : 0)),
    ceil(driven ? drive_x + stand_foot[0] + corner_size + 2 : guard_reach),
    ceil(max(axis_y + guard_reach,
        driven ? drive_y + (arm_length + take_up) * sin(lift_angle) + pulley_rim + 10 : 0)),
    floor(guard_end_z),
    ceil(max(eye_z + 45, by_motor ? motor_z + motor_length + 20 : 0)),
];

printed = ["pedestal", "cap", "protractor", "tach_post", "optical_post", "drive_stand",
    "motor_stand", "drive_arm", "pulley", "idler", "cam", "lever", "collar", "guard_corner"];
layout = [
    for (z = [-span, 0]) each [
        ["pedestal", move(z = z)],
        ["cap", move(0, cap_bottom, z)],
        ["accelerometer", move(0, frame_top - 12, z + depth)],
        if (on_rollers) ["rollers", move(z = z)],
    ],
    ["rotor", move(y = axis_y)],
    ["protractor", move(0, axis_y, disc_z) * turn_z(180)],
    if (tach == "hall") ["tach_post", move(z = disc_z + disc_thickness() + tach_gap + nose) * turn_y(180)]
    else each optical_layout(shaft_diameter / 2, axis_y, eye_z),
    if (driven) each drive_layout(),
    ["board", move()],
    if (show_guard) each guard_layout(),
];

module shape(name) {
    if (name == "pedestal") pedestal();
    if (name == "cap") translate([0, -cap_bottom]) cap();
    if (name == "protractor") disc();
    if (name == "tach_post") tach_post();
    if (name == "optical_post") optical_post(axis_y);
    if (name == "guard_corner") guard_corner();
    if (name == "guard_sheets") guard_sheets() {
        if (driven) drive_slot();
        union();
    }
    if (name == "board") board();
    if (name == "optical_module") optical_module();
    if (name == "accelerometer") linear_extrude(1.6) square([20, 15], center = true);
    if (name == "rollers") rollers();
    if (name == "rotor") rotor();
    drive_shape(name);
}

if (driven) drive_notes();
guard_notes();

if (part == "assembly") assembled(layout, printed) shape($shape);
else if (part == "layout") echo(layout = [printed, layout]);
else shape(part);
