// Hands a file of commands to an `adapter`, which drives one kind of port and logs what it hears.
// Python writes the file, raises `requested`, and sleeps until `completed` has caught up.
module harness;
  // A command, like a line of the log, is a kind and 60 bits. The other kinds are the adapter's.
  localparam [3:0] NONE = 0, PACE = 1, WAIT = 2;
  localparam [3:0] RESET = 0, HUNG = 1, BROKEN = 2, UNKNOWN = 3;

  reg [31:0] requested /*verilator public_flat_rw*/ = 0;
  reg [31:0] completed /*verilator public_flat_rw*/ = 0;
  reg [31:0] count /*verilator public_flat_rw*/ = 0;
  reg [31:0] timeout /*verilator public_flat_rw*/ = 0;  // Clocks that one command may take.
  reg [31:0] reset_after /*verilator public_flat_rw*/ = 0;  // Clocks, or 0 for never.

  reg clk = 0;
`ifdef VERILATOR
  // Time steps are dear, so each holds 32 clocks.
  reg [4:0] burst = 0;
  always #10 clk <= 1;
  always @(posedge clk) {clk, burst} <= {1'b0, burst + 5'd1};
  always @(negedge clk) if (burst != 0 && requested != completed) clk <= 1;
`else
  always #5 clk = ~clk;
`endif

  reg [7:0] gaps = 0, stalls = 0;  // Chances in 256.
  reg [63:0] random = 1;
  always @(posedge clk) random <= random * 64'd6364136223846793005 + 64'd1442695040888963407;

  reg [63:0] commands[0:65535];
  reg [31:0] place = 0, clocks = 0, waited = 0;
  reg running = 0, rst = 1;
  integer log = 0;
  wire [3:0] kind = running && place != count ? commands[place][63:60] : NONE;
  wire [59:0] argument = commands[place][59:0];
  wire done, broken, unknown;

  adapter adapter (
      .clk(clk), .rst(rst), .log(log), .kind(kind), .argument(argument), .done(done),
      .goes_on({random[63:56] >= gaps, random[55:48] >= gaps, random[47:40] >= gaps}),
      .takes({random[39:32] >= stalls, random[31:24] >= stalls, random[23:16] >= stalls}),
      .noise(random[63:32] ^ random[47:16]), .broken(broken), .unknown(unknown)
  );

  task finish(input has_news, input [3:0] news);
    begin
      if (has_news) $fwrite(log, "%h", {news, 60'd0});
      running <= 0;
    end
  endtask

  reg started = 0;
  always @(posedge clk) begin
    rst <= 0;
    clocks <= clocks + 1;
    waited <= waited + 1;
    if (running) begin
      if (kind == PACE) {gaps, stalls} <= argument[15:0];
      if (done || kind == PACE || kind == WAIT && waited >= argument)
        {place, waited} <= {place + 32'd1, 32'd0};
      if (unknown) finish(1, UNKNOWN);
      else if (broken) finish(1, BROKEN);
      else if (clocks == reset_after) begin
        finish(1, RESET);
        rst <= 1;
      end else if (waited == timeout) finish(1, HUNG);
      else if (place == count) finish(0, 0);
    end else if (started) begin
      $fflush(log);
      {started, completed} <= {1'b0, requested};
    end else if (requested != completed) begin
      // Opened late, so that each fork of the simulator has a log of its own.
      if (log == 0) log <= $fopen("received.hex", "w");
      $readmemh("commands.hex", commands, 0, count - 1);
      {running, started, place, waited, clocks} <= {2'b11, 64'd0, 32'd1};
    end
  end
endmodule
