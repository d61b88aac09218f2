"""truespin firmware. It allocates nothing while streaming, so the collector never pauses it.

MicroPython puts a bytecode function's frame on the heap once it exceeds eleven words. That is why
the larger functions of the streaming loop are `@micropython.native`.
"""

VERSION = "0.3.0"
