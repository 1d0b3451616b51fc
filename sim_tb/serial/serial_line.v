// Clocks and resets the UART top, so that Python wakes for bits and not for cycles.
module serial_line;
  reg clk = 0;
  always #(`CLOCK_PERIOD_NS / 2) clk = ~clk;

  reg [3:0] starting = 4'hF;
  always @(posedge clk) starting <= starting >> 1;

  reg rx /*verilator public_flat_rw*/ = 1;
  wire tx /*verilator public_flat_rw*/;
  wire [15:0] divisor = `DIVISOR;

  eventsim_uart chip (.clk(clk), .rst(starting[0]), .divisor(divisor), .rx(rx), .tx(tx));
endmodule
