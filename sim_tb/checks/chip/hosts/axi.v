// The harness's adapter for the AXI top. A command is done once its channel has it.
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
  localparam [3:0] SAMPLE = 4, AWAIT = 5, LABEL = 6, READ = 7, WRITE = 8;
  localparam [3:0] RESULT = 4, READ_ANSWER = 5, WRITE_ANSWER = 6, WITHDRAWN = 7;

  reg [15:0] sample = 0;
  reg [7:0] labels[0:255];
  reg [7:0] labels_in = 0, labels_out = 0;
  reg [19:0] read_address = 0, write_address = 0;
  reg [35:0] written = 0;  // The strobes and the data.
  reg sample_valid = 0, label_valid = 0, arvalid = 0, awvalid = 0, wvalid = 0;
  reg result_ready = 0, rready = 0, bready = 0, address_owed = 0, data_owed = 0;
  wire sample_ready, label_ready, arready, awready, wready, result_valid, rvalid, bvalid;
  wire [63:0] result;
  wire [7:0] family;
  wire [33:0] read;  // The response and the data.
  wire [1:0] bresp;

  // In a gap, a sample may be offered that the chip cannot take, and then withdrawn.
  wire offers = sample_valid || kind == SAMPLE && !sample_ready && noise[9:8] == 0;
  reg was_refused = 0;

  eventsim_axi dut (
      .aclk(clk), .aresetn(!rst),
      .s_axis_sample_tdata(sample_valid ? sample : noise[15:0]),
      .s_axis_sample_tvalid(offers), .s_axis_sample_tready(sample_ready),
      .s_axis_label_tdata(label_valid ? labels[labels_out] : noise[23:16]),
      .s_axis_label_tvalid(label_valid), .s_axis_label_tready(label_ready),
      .m_axis_result_tdata(result),
`ifdef FAMILIES
      .m_axis_result_tuser(family),
`endif
      .m_axis_result_tvalid(result_valid), .m_axis_result_tready(result_ready),
      .s_axil_araddr(arvalid ? read_address : noise[19:0]), .s_axil_arprot(noise[22:20]),
      .s_axil_arvalid(arvalid), .s_axil_arready(arready),
      .s_axil_rdata(read[31:0]), .s_axil_rresp(read[33:32]),
      .s_axil_rvalid(rvalid), .s_axil_rready(rready),
      .s_axil_awaddr(awvalid ? write_address : noise[31:12]), .s_axil_awprot(noise[2:0]),
      .s_axil_awvalid(awvalid), .s_axil_awready(awready),
      .s_axil_wdata(wvalid ? written[31:0] : noise),
      .s_axil_wstrb(wvalid ? written[35:32] : noise[7:4]),
      .s_axil_wvalid(wvalid), .s_axil_wready(wready),
      .s_axil_bresp(bresp), .s_axil_bvalid(bvalid), .s_axil_bready(bready)
  );
`ifndef FAMILIES
  assign family = 0;
`endif

  // Those that the chip has taken and not yet answered.
  reg [7:0] reads = 0, addresses = 0, data = 0;
  // A read that waits may be passed by one write, and a write by one read.
  reg [1:0] read_passed = 0, write_passed = 0;
  wire writing = address_owed || data_owed || awvalid || wvalid;
  wire is_idle = !(sample_valid || arvalid || writing) && {reads, addresses, data} == 0;

  wire samples = kind == SAMPLE && (!sample_valid || sample_ready) && goes_on[0];
  wire asks = kind == READ && (!arvalid || arready) && goes_on[0];
  wire writes = kind == WRITE && !writing;
  assign done = samples || asks || writes || kind == LABEL || kind == AWAIT && is_idle;

  wire [110:0] offered = {
    result_valid ? {1'b1, family, result} : 73'd0, rvalid ? {1'b1, read} : 35'd0,
    bvalid ? {1'b1, bresp} : 3'd0
  };
  reg [110:0] before_now = 0, must_hold = 0;
  assign unknown = ^{offered, sample_ready, label_ready, arready, awready, wready} === 1'bx;
  assign broken = ((offered ^ before_now) & must_hold) != 0 || read_passed > 1 || write_passed > 1
      || rvalid && reads == 0 || bvalid && (addresses == 0 || data == 0)
      || result_valid && result[63:52] != 0;

  always @(posedge clk) begin
    {result_ready, rready, bready} <= takes;
    before_now <= offered;
    must_hold <= {
      {73{result_valid && !result_ready}}, {35{rvalid && !rready}}, {3{bvalid && !bready}}
    };
    was_refused <= offers && !sample_ready && !rst;

    if (sample_ready) sample_valid <= 0;
    if (samples) {sample_valid, sample} <= {1'b1, argument[15:0]};
    if (kind == LABEL) {labels[labels_in], labels_in} <= {argument[7:0], labels_in + 8'd1};
    if (label_valid && label_ready) {label_valid, labels_out} <= {1'b0, labels_out + 8'd1};
    // Rarely, so that a label is often late.
    else if (labels_out != labels_in && (noise[31:22] == 0 || result_valid && goes_on[1]))
      label_valid <= 1;

    if (arready) arvalid <= 0;
    if (awready) awvalid <= 0;
    if (wready) wvalid <= 0;
    if (asks) {arvalid, read_address} <= {1'b1, argument[19:0]};
    if (writes) {address_owed, data_owed, written, write_address} <= {2'b11, argument[55:0]};
    if (address_owed && goes_on[1]) {address_owed, awvalid} <= 2'b01;
    if (data_owed && goes_on[2]) {data_owed, wvalid} <= 2'b01;
    reads <= reads + (arvalid && arready) - (rvalid && rready);
    addresses <= addresses + (awvalid && awready) - (bvalid && bready);
    data <= data + (wvalid && wready) - (bvalid && bready);
    read_passed <= arvalid && !arready ? read_passed + (awvalid && awready) : 0;
    write_passed <= awvalid && wvalid && !awready ? write_passed + (arvalid && arready) : 0;

    if (rst) begin
      {sample_valid, label_valid, arvalid, awvalid, wvalid, address_owed, data_owed} <= 0;
      {labels_in, labels_out, reads, addresses, data} <= 0;
      {must_hold, read_passed, write_passed} <= 0;
    end else begin
      if (result_valid && result_ready) $fwrite(log, "%h", {RESULT, family, result[51:0]});
      if (was_refused && !offers) $fwrite(log, "%h", {WITHDRAWN, 60'd0});
      if (rvalid && rready) $fwrite(log, "%h", {READ_ANSWER, 26'd0, read});
      if (bvalid && bready) $fwrite(log, "%h", {WRITE_ANSWER, 58'd0, bresp});
    end
  end
endmodule
