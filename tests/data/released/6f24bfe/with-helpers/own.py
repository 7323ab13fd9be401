def f(s):
    import pace

    return pace.DURATION_S, [0] * s.devices
