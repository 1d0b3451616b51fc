"""What a component is being built for, as Amaranth tells `elaborate`."""


class AsicPlatform:
    """Under it, blocks sleep and counters are registers. `hdl.asic` adds how memories are made."""


#: None for an FPGA and for simulation.
Platform = AsicPlatform | None


def is_asic(platform: Platform) -> bool:
    return isinstance(platform, AsicPlatform)
