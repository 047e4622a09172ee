"""This process's memory, as Linux counts it."""


def resident_bytes():
    return _status("VmRSS")


def peak_bytes():
    return _status("VmHWM")


def _status(field):
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith(field)) * 1024
