"""truespin firmware. It allocates nothing while streaming, so the collector never pauses it.

MicroPython puts a bytecode function's frame on the heap once it exceeds eleven words. That is why
the larger functions of the streaming loop are compiled. Its time goes on calls and on looking up
names, not on the samples, and `viper` makes the cheapest calls. There, `(new - old) & _TICKS_MASK`
stands for `ticks_diff`.
"""

VERSION = "0.3.0"
