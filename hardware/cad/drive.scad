// A belt drive that swings clear. cradle.scad includes it and sets it. See ../drive.md.
//
// The belt runs round two pulleys on an arm, and its lower run rests on top of the rotor. The arm
// pivots on the drive shaft, so the drill or motor stays where it is when a cam lifts the arm.

drive_rod = 8;
bearing = [8, 22, 7]; // a 608: bore, outside, width
bearing_seat = bearing[1] + 0.15;
lip = 2; // behind a bearing
cord = 3; // the belt's thickness
stretch = 1.1;
sag = 7; // the rotor pushes the belt up by this much when the arm is on its stop
lift_angle = 10;
cam_drop = 50; // from the drive shaft to the cam's rod
cam_radius = 10;
take_up = 8; // the idler slides this far either way
pulley_width = lip + bearing[2];
arm_thickness = 8;
arm_hub = lip + 2 * bearing[2];
hub_length = 9;
stand_thickness = 12;
motor_plate = 5;
stand_foot = [30, 34]; // half its width, and its depth
washers = 2 * 1.6; // two M8 washers reach through a lip to the bearing's inner ring

by_motor = drive == "motor";
// A 775 motor turns at 12,000 rpm on 12 V, by Handson Technology's data sheet.
full_rpm = drive_rpm != 0 ? drive_rpm : by_motor ? 12000 : 1800;
printed_limit_rpm = 6000;
driven_radius = min(driven_diameter, rotor_diameter) / 2;
// To the middle of the belt. The bearing sets the least, and the cam's rod the most.
pulley_radius = max(16, min(36, round(driven_radius * rpm / full_rpm)));
pulley_rim = pulley_radius + cord / 2;
gearing = pulley_radius / driven_radius;

drive_x = max(foot_x + stand_foot[0] + 2, swept_radius + (by_motor ? 16 + motor_diameter / 2 : 28),
    driven_radius + 42);
drive_y = axis_y + driven_radius + pulley_rim - sag;
// Boards of 18 mm go under a stand that would be too tall to print.
riser = 18 * max(0, ceil((drive_y - 150) / 18));
stand_height = drive_y - riser;
// Slid right in, the idler still clears the rotor by 8 mm.
arm_length = round(drive_x + take_up + sqrt((driven_radius + pulley_rim + 8) ^ 2 - (drive_y - axis_y) ^ 2));

// Along the shaft.
belt_z = -span + 52;
pulley_z = belt_z - pulley_width / 2;
arm_z = pulley_z - washers + lip; // the face towards the pulleys
outer_stand_z = -span - 26;
inner_stand_z = pulley_z + pulley_width + hub_length + stand_thickness;
guard_end_z = outer_stand_z - 4;
motor_z = inner_stand_z + 30;
drive_shaft_z = [by_motor ? outer_stand_z : guard_end_z - guard_sheet - 50, inner_stand_z + (by_motor ? 14 : 0)];
lever_z = guard_end_z - guard_sheet - 5;
cam_rod_z = [lever_z - 6 - hub_length, inner_stand_z];

// Gives its child, a plate of this thickness, a hub with two grub screws.
// The small boss meets only a bearing's inner ring.
module with_hub(thickness) difference() {
    union() {
        children();
        cylinder(d = 20, h = thickness + hub_length - 1, $fn = 24);
        cylinder(d = 12, h = thickness + hub_length, $fn = 24);
    }
    rod(drive_rod + 0.15, -1, thickness + hub_length + 1, $fn = 24);
    cross_hole(0, thickness + 4, 22, m3_tap);
}

module collar() with_hub(0);

// The groove's sides are at 45 degrees.
module sheave(inside) let (root = pulley_radius - cord / sqrt(2), middle = pulley_width / 2)
    rotate_extrude() difference() {
        box(inside, pulley_rim, 0, pulley_width);
        polygon([[root, middle], [root + 10, middle - 10], [root + 10, middle + 10]]);
        children();
    }

module pulley() with_hub(pulley_width) sheave(0);

module idler() sheave(9.5) box(0, bearing_seat / 2, lip, pulley_width + 1);

module bearing_pocket(floor) {
    rod(19, -1, floor + 1, $fn = 24);
    rod(bearing_seat, floor, 40);
}

// Drawn mirrored, as it lies on the bed with its hub up. The cam pushes on its tail.
module drive_arm() difference() {
    union() {
        linear_extrude(arm_thickness) difference() {
            union() {
                box(0, arm_length, -6, 6);
                hull() for (x = [-take_up, take_up]) translate([arm_length + x, 0]) circle(r = 9);
                polygon([[cam_radius, 0], [cam_radius, -cam_drop - 10], [cam_radius + 8, -cam_drop - 10],
                    [cam_radius + 16, 0]]);
            }
            hull() for (x = [-take_up, take_up]) translate([arm_length + x, 0]) circle(d = 8.3);
        }
        cylinder(d = 30, h = arm_hub);
    }
    bearing_pocket(lip);
}

// Its round side is the arm's stop. Its flat nose holds the arm up without a catch.
module cam() with_hub(arm_thickness + 2) linear_extrude(arm_thickness + 2) hull() {
    circle(r = cam_radius);
    box(-5, 5, 0, cam_radius + cam_drop * sin(lift_angle));
}

module lever() with_hub(6) linear_extrude(6) hull() {
    circle(d = 20, $fn = 24);
    translate([0, -48]) circle(d = 12);
}

module stand_body(head_diameter) difference() {
    union() {
        linear_extrude(stand_thickness) {
            polygon([[-19, 0], [19, 0], [12, stand_height], [-12, stand_height]]);
            translate([0, stand_height]) circle(d = head_diameter);
        }
        linear_extrude(stand_foot[1]) box(-stand_foot[0], stand_foot[0], 0, 8);
    }
    both_sides() upright_hole(stand_foot[0] - 6, -1, 9, wood_screw, [motor_plate + 4]);
    upright_hole(0, -1, 9, wood_screw, [stand_foot[1] - 8]);
}

module drive_stand() difference() {
    stand_body(32);
    translate([0, stand_height]) bearing_pocket(stand_thickness - bearing[2]);
    translate([0, stand_height - cam_drop]) rod(drive_rod + 0.4, -1, 20, $fn = 24);
}

module motor_stand() difference() {
    stand_body(motor_diameter + 2);
    translate([0, stand_height]) {
        rod(motor_diameter + 4, motor_plate, 20);
        slab(-1, 20) {
            circle(d = motor_boss + 0.5, $fn = 24);
            both_sides() translate([motor_holes / 2, 0]) circle(d = motor_screw + 0.4, $fn = 16);
        }
    }
}

// Bought parts, for the picture and the tests of fit.
module belt() slab(-0.5, 0.5) difference() {
    for_belt = cord / 2 - 0.1;
    offset(r = for_belt) belt_path();
    offset(r = -for_belt) belt_path();
}

module belt_path() difference() {
    hull() for (x = [0, -arm_length]) translate([x, 0]) circle(r = pulley_radius);
    if (!lifted) hull() {
        translate([-drive_x, axis_y - drive_y]) circle(r = driven_radius + cord / 2);
        box(-arm_length, 0, -pulley_radius - 1, -pulley_radius);
    }
}

module drive_shape(name) {
    if (name == "drive_stand") drive_stand();
    if (name == "motor_stand") motor_stand();
    if (name == "drive_arm") drive_arm();
    if (name == "pulley") pulley();
    if (name == "idler") idler();
    if (name == "cam") cam();
    if (name == "lever") lever();
    if (name == "collar") collar();
    if (name == "belt") belt();
    if (name == "bearing") linear_extrude(bearing[2]) difference() {
        circle(d = bearing[1]);
        circle(d = bearing[0]);
    }
    if (name == "drive_shaft") rod(drive_rod, drive_shaft_z[0], drive_shaft_z[1]);
    if (name == "cam_rod") rod(drive_rod, cam_rod_z[0], cam_rod_z[1]);
    // From its head to its lock nut.
    if (name == "idler_bolt") rotate_extrude($fn = 12) {
        box(0, 7.5, pulley_width, pulley_width + 5.5);
        box(0, 4, pulley_width - 30, pulley_width);
        box(0, 8, lip - washers - arm_thickness - 9.6, lip - washers - arm_thickness);
    }
    if (name == "drive_motor") rod(motor_diameter, motor_plate, motor_plate + motor_length);
    if (name == "coupler") linear_extrude(25) difference() {
        circle(d = 19);
        circle(d = drive_rod);
    }
    if (name == "riser") slab(outer_stand_z, by_motor ? motor_z + stand_foot[1] : inner_stand_z)
        box(-stand_foot[0], stand_foot[0], 0, riser);
}

function drive_layout() = let (
    shaft = move(drive_x, drive_y), cam_rod = move(drive_x, drive_y - cam_drop),
    arm = shaft * turn_z(lifted ? -lift_angle : 0),
    cam = cam_rod * turn_z(lifted ? 90 - lift_angle : 0),
    idler = arm * move(-arm_length, 0, pulley_z),
    over = turn_y(180),
    outer_face = outer_stand_z + stand_thickness, inner_face = inner_stand_z - stand_thickness
) [
    // The stands' pockets face each other, so that the shaft's collars keep the bearings in.
    ["drive_stand", move(drive_x, riser, outer_stand_z)],
    ["drive_stand", move(drive_x, riser, inner_stand_z) * over],
    ["drive_shaft", shaft],
    for (z = [outer_face - bearing[2], arm_z - arm_hub, arm_z - lip - bearing[2], inner_face])
        ["bearing", shaft * move(z = z)],
    ["collar", shaft * move(z = outer_face + hub_length) * over],
    ["collar", shaft * move(z = arm_z - arm_hub - hub_length)],
    ["pulley", shaft * move(z = pulley_z)],
    ["drive_arm", arm * move(z = arm_z) * over],
    ["idler", idler],
    ["bearing", idler * move(z = lip)],
    ["idler_bolt", idler],
    ["belt", arm * move(z = belt_z)],
    ["cam_rod", cam_rod],
    ["collar", cam_rod * move(z = outer_face + 0.5 + hub_length) * over],
    ["collar", cam_rod * move(z = inner_face - 0.5 - hub_length)],
    ["cam", cam * move(z = arm_z + 1) * over],
    ["lever", cam * move(z = lever_z) * over],
    if (riser > 0) ["riser", move(drive_x)],
    if (by_motor) each [
        ["coupler", shaft * move(z = inner_stand_z + 2)],
        ["motor_stand", move(drive_x, riser, motor_z)],
        ["drive_motor", shaft * move(z = motor_z)],
    ],
];

// Open at the bottom, so that the guard lifts off over the two rods.
module drive_slot() box(drive_x - 5, drive_x + 5, -1, drive_y + 6);

module drive_notes() {
    top_rpm = round(full_rpm * gearing);
    arm_print = arm_length + take_up + 9 + 15;
    note(str("At ", full_rpm, " rpm the drive turns the rotor at about ", top_rpm, " rpm, with ",
        2 * pulley_radius, " mm pulleys."));
    note(str("Belt: an O-ring ", cord, " mm thick and about ",
        round((2 * arm_length / PI + 2 * pulley_radius) / stretch - cord), " mm inside."));
    note(str("8 mm rod: ", ceil(drive_shaft_z[1] - drive_shaft_z[0]), " mm for the drive shaft and ",
        ceil(cam_rod_z[1] - cam_rod_z[0]), " mm for the cam."));
    note(str("The drive shaft lies ", drive_x, " mm to the side of the rotor's axis",
        riser > 0 ? str(", with ", riser, " mm of board under its stands.") : "."));
    note(str("The outer stand's far face is ", -span - outer_stand_z, " mm beyond the pedestal, and ",
        round(inner_stand_z - outer_stand_z), " mm from the inner stand's."));
    note(str("Slot in one end of the guard: 10 mm wide, ", ceil(drive_y + 6),
        " mm up from the bottom, centred ", guard_inside[1] - drive_x, " mm from the edge."));
    if (abs(top_rpm / rpm - 1) > 0.1)
        caution(str("no pulley that fits gives ", rpm, " rpm. Change driven_diameter or drive_rpm."));
    if (full_rpm > printed_limit_rpm)
        caution(str("the ", drive, " turns the printed pulleys at ", full_rpm, " rpm, and they must stay under ",
            printed_limit_rpm, " rpm. Use a slower ", drive, by_motor ? " or a supply of lower voltage" : "",
            ", and give its full speed as drive_rpm. A speed controller's knob is no limit."));
    if (top_rpm > printed_limit_rpm)
        caution(str("the rotor reaches ", top_rpm, " rpm, and the printed disc must stay under ",
            printed_limit_rpm, " rpm."));
    if (round(gearing) >= 1 && abs(gearing - round(gearing)) < 0.1)
        caution(str("the rotor turns nearly ", round(gearing), " times for each turn of the pulleys, ",
            "whose runout will pass for unbalance. Change rpm or driven_diameter."));
    if (span < 70) caution("the drive's arm needs a span of 70 mm to pass between the pedestals.");
    if (arm_print > small_bed) caution(str("the drive's arm needs a printer with a ", arm_print, " mm bed."));
}
