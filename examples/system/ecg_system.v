// A small system around the monitor: it has its own way to read a register, and an alarm that
// lights at the first ventricular beat.
module ecg_system (
    input  wire        clk,
    input  wire        reset_n,
    input  wire [15:0] ecg_s_axis_sample_tdata,
    input  wire        ecg_s_axis_sample_tvalid,
    output wire        ecg_s_axis_sample_tready,
    output reg  [31:0] beats,
    output reg         alarm
);
  localparam [19:0] BEATS_REGISTER = 20'h00020;
  localparam [2:0] VENTRICULAR = 2;

  wire [63:0] result;
  wire [31:0] word;
  wire has_result, asked, has_word;
  reg asking;

  eventsim_axi monitor (
      .aclk(clk), .aresetn(reset_n),
      .s_axis_sample_tdata(ecg_s_axis_sample_tdata),
      .s_axis_sample_tvalid(ecg_s_axis_sample_tvalid),
      .s_axis_sample_tready(ecg_s_axis_sample_tready),
      .m_axis_result_tdata(result), .m_axis_result_tvalid(has_result), .m_axis_result_tready(1'b1),
      .m_axis_result_tuser(),
      .s_axis_label_tdata(8'd0), .s_axis_label_tvalid(1'b0), .s_axis_label_tready(),
      .s_axil_awaddr(20'd0), .s_axil_awprot(3'd0), .s_axil_awvalid(1'b0), .s_axil_awready(),
      .s_axil_wdata(32'd0), .s_axil_wstrb(4'd0), .s_axil_wvalid(1'b0), .s_axil_wready(),
      .s_axil_bresp(), .s_axil_bvalid(), .s_axil_bready(1'b1),
      .s_axil_araddr(BEATS_REGISTER), .s_axil_arprot(3'd0), .s_axil_arvalid(asking),
      .s_axil_arready(asked),
      .s_axil_rdata(word), .s_axil_rresp(), .s_axil_rvalid(has_word), .s_axil_rready(1'b1)
  );

  always @(posedge clk) begin
    asking <= has_result || asking && !asked;
    if (has_word) beats <= word;
    if (has_result && result[34:32] == VENTRICULAR) alarm <= 1;
    if (!reset_n) {asking, beats, alarm} <= 0;
  end
endmodule
