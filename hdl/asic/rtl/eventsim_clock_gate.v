// The one clock gate of the design. Replace its body with your library's integrated cell.
// `gated` pulses with `clk` in each clock that begins with `enable` high.
module eventsim_clock_gate (
    input  wire clk,
    input  wire enable,
    output wire gated
);
  reg held;
  /* verilator lint_off LATCH */
  always @(clk or enable) if (!clk) held = enable;
  /* verilator lint_on LATCH */
  assign gated = clk & held;
endmodule
