// The harness's adapter for the UART top. It holds `tx` to the exact length of each bit.
module adapter (
    input clk, rst,
    input [31:0] log,
    input [3:0] kind,
    input [59:0] argument,
    input [2:0] goes_on,
    input [2:0] takes,
    input [31:0] noise,
    output done, broken, unknown
);
  localparam [3:0] BYTE = 4, AWAIT = 5, GLITCH = 6, DIVISOR = 7;
  localparam [3:0] RECEIVED = 4;
  localparam [7:0] FLAG = 8'h7E;
  localparam QUIET_BITS = 25;

  reg [4:0] divisor = 4;
  reg rx = 1;
  wire tx;
  eventsim_uart dut (.clk(clk), .rst(rst), .divisor(divisor), .rx(rx), .tx(tx));

  // Bit 8 of a BYTE holds the line low through its stop bit and the next, as a break does.
  // Bit 9 makes the edges of its data bits noisy.
  reg [11:0] unsent = 0;
  reg [3:0] bits_left = 0;
  reg [4:0] phase = 0;
  reg blurs = 0;
  wire bit_ends = phase == divisor - 1;
  wire at_edge = phase < divisor / 4 || phase >= divisor - divisor / 4;
  wire is_free = bits_left == 0 || bits_left == 1 && bit_ends;
  wire sends = kind == BYTE && is_free && goes_on[0];
  wire glitches = kind == GLITCH && bits_left == 0;

  reg [3:0] bit_received = 0;  // 1 is the start bit, and 10 the stop bit.
  reg [4:0] phase_received = 0;
  reg [7:0] received = 0;
  reg level = 1;
  reg [31:0] flags = 0, quiet = 0;
  // AWAIT gives the number of flags since reset.
  wire is_quiet = bits_left == 0 && quiet > QUIET_BITS * divisor;
  assign done = sends || glitches || kind == DIVISOR || kind == AWAIT && flags >= argument && is_quiet;
  assign unknown = tx !== 1'b0 && tx !== 1'b1;
  assign broken = bit_received != 0 && (phase_received != 0 && tx != level || bit_received == 10 && !tx);

  always @(posedge clk) begin
    if (kind == DIVISOR) divisor <= argument[4:0];
    rx <= bits_left == 0 || (blurs && at_edge && bits_left > 1 && bits_left < 10 ? noise[31] : unsent[0]);
    phase <= bits_left == 0 || bit_ends ? 0 : phase + 1;
    if (bits_left != 0 && bit_ends) {unsent, bits_left} <= {unsent >> 1, bits_left - 4'd1};
    if (sends) begin
      unsent <= {1'b1, {2{!argument[8]}}, argument[7:0], 1'b0};
      {blurs, bits_left} <= {argument[9] && !argument[8], argument[8] ? 4'd12 : 4'd10};
    end
    // Low for one clock, and then high for two bits.
    if (glitches) {rx, blurs, unsent, bits_left} <= {2'b00, 12'hFFF, 4'd2};

    level <= tx;
    quiet <= tx && bit_received == 0 && bits_left == 0 ? quiet + 1 : 0;
    if (bit_received == 0) {bit_received, phase_received} <= {3'd0, !tx, 5'd1};
    else if (phase_received != divisor - 1) phase_received <= phase_received + 1;
    else if (bit_received != 10) {received, bit_received, phase_received} <= {tx, received[7:1], bit_received + 4'd1, 5'd0};
    else if (!rst) begin
      $fwrite(log, "%h", {RECEIVED, 52'd0, received});
      {bit_received, flags} <= {4'd0, flags + (received == FLAG)};
    end
    if (rst) {rx, bits_left, bit_received, flags, quiet} <= {1'b1, 72'd0};
  end
endmodule
