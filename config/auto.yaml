# Whatever is plugged in plays every other device. This is what the installer starts you with.
#
# To choose for yourself, `mergebox init -` prints a config for what is plugged in now.
# Try a change with `mergebox check` and the path of this file.

auto_connect: true
