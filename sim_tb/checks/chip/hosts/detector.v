// The harness's adapter for the beat finder.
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
  localparam [3:0] SAMPLE = 4, AWAIT = 5;
  localparam [3:0] WORD = 4;

  reg [15:0] sample = 0;
  reg offers = 0, accepts = 0, stalled = 0;
  reg [47:0] stalled_word = 0;
  reg [11:0] taken = 0;
  wire ready, valid, busy;
  wire [47:0] word;

  eventsim_detector dut (
      .clk(clk), .rst(rst),
      .samples__payload(offers ? sample : noise[15:0]), .samples__valid(offers),
      .samples__ready(ready), .busy(busy),
      .beats__payload(word[15:0]), .beats__valid(valid), .beats__ready(accepts), .peak(word[47:16])
  );

  wire loads = kind == SAMPLE && (!offers || ready) && goes_on[0];
  assign done = loads || kind == AWAIT && !offers && !busy;
  assign broken = valid && !busy || stalled && (!valid || word != stalled_word);
  assign unknown = ^{ready, valid, busy, valid ? word : 48'd0} === 1'bx;

  always @(posedge clk) begin
    accepts <= takes[0];
    {stalled, stalled_word} <= {valid && !accepts, word};
    if (offers && ready) {offers, taken} <= {1'b0, taken + 12'd1};
    if (loads) {offers, sample} <= {1'b1, argument[15:0]};
    if (valid && accepts && !rst) $fwrite(log, "%h", {WORD, taken, word});
    if (rst) {offers, stalled, taken} <= 0;
  end
endmodule
