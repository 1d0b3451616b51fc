"""Build a design with Icarus Verilog, whose four states show an X where Verilator shows 0."""

from pathlib import Path

from cocotb_tools import config

from sim_tb.simulators.builds import TIME_SCALE, Design, cached_build, find_program, run_tool

_REMEDY = "Install Icarus Verilog (the package iverilog), or simulate with Verilator."


def check_installed() -> None:
    find_program("iverilog", _REMEDY)


def build(design: Design, log: Path) -> list[str]:
    """The command that simulates `design` under cocotb."""
    compiler, runtime = find_program("iverilog", _REMEDY), find_program("vvp", _REMEDY)
    version = run_tool([runtime, "-V"], log=log, failure=f"vvp does not run. {_REMEDY}")

    def compile_design(folder: Path) -> None:
        (folder / "options").write_text(f"+timescale+{TIME_SCALE}\n")
        options = ["-g2012", "-f", "options", "-o", "design.vvp", "-s", design.top]
        run_tool(
            [compiler, *options, *design.arguments()],
            cwd=folder,
            log=log,
            failure="Icarus cannot compile the Verilog. Mend it or generate it again.",
        )

    folder = cached_build("icarus", [version, TIME_SCALE, *design.fingerprint()], compile_design)
    return [runtime, "-n", "-m", config.lib_entry("vpi", "icarus"), str(folder / "design.vvp")]
