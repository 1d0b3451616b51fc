// Clocks the core and moves whole transactions, so that Python wakes once for many beats.
// Python fills in a command, raises `requested`, and sleeps until `completed` has caught up.
`ifdef VERILATOR
`ifndef WAVEFORM
`define PULSED_CLOCK
`endif
`endif
module harness;
  localparam [1:0] BEAT = 0, READ = 1, WRITE = 2;
  localparam [2:0] IDLE = 0, SEND = 1, AWAIT = 2, BUS = 3, RESET = 4, FINISH = 5;
  localparam LAYERS = 7, COVER_POINTS = 11;
  localparam [17:0] STATUS = 6;

  reg [31:0] requested /*verilator public_flat_rw*/ = 0;
  reg [31:0] completed /*verilator public_flat_rw*/ = 0;

  reg clk = 0;
`ifdef PULSED_CLOCK
  // A falling edge with a time step of its own would cost a fifth of the run.
  always #10 clk <= 1;
  always @(posedge clk) clk <= 0;
  // So would cocotb's work between time steps. Verilator allows 100 rounds within one.
  reg [4:0] burst = 0;
  always @(posedge clk) burst <= burst + 1;
  always @(negedge clk) if (burst != 0 && requested != completed) clk <= 1;
`else
  always #5 clk = ~clk;
`endif

  // Set by Python.
  reg [1:0] command /*verilator public_flat_rw*/ = 0;
  reg [12:0] beat_words /*verilator public_flat_rw*/ = 0;
  reg [5:0] last_beat /*verilator public_flat_rw*/ = 0;  // Of the transaction, counted from 0.
  reg [17:0] address /*verilator public_flat_rw*/ = 0;  // A beat ends with a read from here.
  reg [12:0] bus_words /*verilator public_flat_rw*/ = 0;
  reg [31:0] timeout /*verilator public_flat_rw*/ = 0;  // Clocks until the core is reset.
  reg [7:0] gaps /*verilator public_flat_rw*/ = 0;  // Chances in 256.
  reg [7:0] stalls /*verilator public_flat_rw*/ = 0;
  reg [7:0] background /*verilator public_flat_rw*/ = 0;
  reg [17:0] background_address /*verilator public_flat_rw*/ = 0;  // Or STATUS is read.
  reg logs_spikes /*verilator public_flat_rw*/ = 0;
  // 32 words an entry, in and out. Each beat begins an entry, with its label in bits 19:16.
  reg [1023:0] buffer[0:128] /*verilator public_flat_rw*/;

  // Read by Python.
  // A beat each, or one for an access. A reset ends the transaction early.
  reg [479:0] outcomes[0:63] /*verilator public_flat_rw*/;

  reg [9:0] answer = 0;
  reg [63:0] signature = 0;
  reg [32*LAYERS-1:0] spikes = 0;
  reg was_reset = 0, refused = 0, unknown = 0, broke_handshake = 0;
  reg [COVER_POINTS-1:0] cover_hits = 0;  // In the order of `COVER_POINTS` in script.py.
  reg [3:0] label = 0;  // The top bit says that there is one.

  reg rst = 1;
  reg beats_valid = 0, results_ready = 0, labels_valid = 0, bus_request = 0, bus_write = 0;
  reg [15:0] beats_payload = 0;
  reg [17:0] bus_address = 0;
  reg [31:0] bus_write_data = 0;
  wire beats_ready, results_valid, labels_ready, bus_done, bus_error, restart;
  wire [2:0] results_payload;
  wire [6:0] family;
  wire [31:0] bus_read_data;
  wire [LAYERS-1:0] spiked;
  wire [12*LAYERS-1:0] ticks, neurons;

  reg [63:0] random = 1;
  always @(posedge clk) random <= random * 64'd6364136223846793005 + 64'd1442695040888963407;
  wire goes_on = random[63:56] >= gaps;
  wire takes = random[55:48] >= stalls;
  wire reads_now = random[47:40] < background;
  // Where there are gaps, a payload that is not valid is noise.
  wire [31:0] noise = gaps != 0 ? random[47:16] : 0;
  wire [15:0] beats_driven = beats_valid ? beats_payload : noise[31:16];
  wire [2:0] label_driven = labels_valid ? label[2:0] : noise[15:13];
  wire [50:0] bus_noise = {noise[18:16], 12'd0, noise[15:12], noise};  // Near real addresses.
  wire [50:0] bus_meant = bus_request ? {bus_write, bus_address, bus_write_data} : bus_noise;
  // A host may let go as soon as reset comes, and then anything can be on its wires.
  wire [50:0] bus_driven = rst ? {1'b1, bus_address ^ 18'd1, ~bus_write_data} : bus_meant;

`define TRACE(valid, tick, neuron, layer) \
  .valid(spiked[layer]), .tick(ticks[12*layer+:12]), .neuron(neurons[12*layer+:12])

  eventsim_core core (
      .clk(clk), .rst(rst), .restart(restart),
      .beats__payload(beats_driven), .beats__valid(beats_valid), .beats__ready(beats_ready),
      .results__payload(results_payload), .results__valid(results_valid),
      .results__ready(results_ready),
      .labels__payload(label_driven), .labels__valid(labels_valid), .labels__ready(labels_ready),
      .bus__request(bus_request), .bus__write(bus_driven[50]), .bus__address(bus_driven[49:32]),
      .bus__write_data(bus_driven[31:0]), .bus__done(bus_done), .bus__read_data(bus_read_data),
      .bus__error(bus_error),
`ifdef FAMILIES
      .family(family),
      `TRACE(trace__latency__valid, trace__latency__tick, trace__latency__neuron, 5),
      `TRACE(trace__family__valid, trace__family__tick, trace__family__neuron, 6),
`endif
      `TRACE(trace__encoder__valid, trace__encoder__tick, trace__encoder__neuron, 0),
      `TRACE(trace__gaussian__valid, trace__gaussian__tick, trace__gaussian__neuron, 1),
      `TRACE(trace__hidden__valid, trace__hidden__tick, trace__hidden__neuron, 2),
      `TRACE(trace__inhibitory__valid, trace__inhibitory__tick, trace__inhibitory__neuron, 3),
      `TRACE(trace__output__valid, trace__output__tick, trace__output__neuron, 4)
  );
`ifndef FAMILIES
  assign {family, spiked[6:5], ticks[12*5+:24], neurons[12*5+:24]} = 0;
`endif

  // The sum of these over a beat does not depend on the order of its spikes.
  function [63:0] mixed(input [63:0] spike);
    begin
      mixed = (spike + 1) * 64'h9E3779B97F4A7C15;
      mixed = (mixed ^ (mixed >> 29)) * 64'hBF58476D1CE4E5B9;
      mixed = mixed ^ (mixed >> 32);
    end
  endfunction

  reg [2:0] state = RESET;
  reg [31:0] clocks = 0;
  reg [12:0] place = 0;
  reg answered = 0, label_owed = 0, label_late = 0, stalled = 0;
  reg was_offered = 0, bus_is_first = 0;
  reg [1:0] true_status = 0;
  reg [9:0] stalled_payload = 0;
  reg [5:0] beat = 0;
  reg [7:0] first_entry = 0;
  wire [7:0] entry = first_entry + place[12:5];
  wire [31:0] word = buffer[entry][32*place[4:0]+:32];
  wire [9:0] result = {family, results_payload};
  wire beat_free = !beats_valid || beats_ready;
  integer layer, log;
  initial log = $fopen("spikes.txt", "w");

  always @(posedge clk) begin
    clocks <= clocks + 1;
    if (beats_ready) beats_valid <= 0;
    if (labels_ready) labels_valid <= 0;
    if (bus_done) bus_request <= 0;
    results_ready <= takes;

    if (!rst) watch_outputs;
    if (state == SEND || state == AWAIT) attend_to_beat;

    case (state)
      IDLE:
      if (requested != completed) begin
        {clocks, place, answered, was_reset, refused} <= 0;
        label <= buffer[first_entry][19:16];
        {label_owed, label_late} <= {command == BEAT && buffer[first_entry][19], noise[31]};
        state <= command == BEAT ? SEND : BUS;
      end
      SEND:
      if (beat_free && place == beat_words) state <= AWAIT;
      else if (beat_free && goes_on) begin
        {beats_valid, beats_payload} <= {1'b1, word[15:0]};
        place <= place + 1;
      end
      AWAIT:
      if (answered && !label_owed && !labels_valid && !bus_request) {state, place} <= {BUS, 13'd0};
      BUS:
      if (bus_done) begin
        if (!bus_write) buffer[entry][32*place[4:0]+:32] <= bus_read_data;
        refused <= refused | bus_error;
        place <= place + 1;
      end else if (place == bus_words) state <= FINISH;
      else if (!bus_request && goes_on) begin
        {bus_request, bus_write} <= {1'b1, command == WRITE};
        bus_address <= address + place;
        bus_write_data <= command == WRITE ? word : 0;
      end
      RESET: begin
        {beats_valid, labels_valid, bus_request} <= 0;
        {rst, stalled, bus_is_first, state} <= {3'b0, FINISH};
      end
      default: begin
        outcomes[beat] <= {
          7'd0, cover_hits, answer, broke_handshake, unknown, refused, was_reset,
          buffer[first_entry][159:0], spikes, signature
        };
        // Blocking, as `watch_outputs` adds to them several times in a clock.
        {cover_hits, spikes, signature} = 0;
        {broke_handshake, unknown} <= 0;
        state <= IDLE;
        if (beat != last_beat && !was_reset) begin
          beat <= beat + 1;
          first_entry <= first_entry + (beat_words + 31) / 32;
        end else begin
          $fflush(log);
          {beat, first_entry} <= 0;
          completed <= requested;
        end
      end
    endcase

    if (clocks == timeout && (state == SEND || state == AWAIT || state == BUS)) begin
      {rst, was_reset, state} <= {2'b11, RESET};
      cover_hits[10:7] = {
        state == BUS && command == WRITE, results_valid,
        state == AWAIT && !answered && !results_valid, state == SEND
      };
    end
  end

`ifdef WAVEFORM
  // Dumps from the start of the beat that `+waveform_of=N` counts to.
  integer beats_to_go;
  initial if (!$value$plusargs("waveform_of=%d", beats_to_go)) beats_to_go = 0;
  always @(posedge clk)
    if (state == IDLE && requested != completed && command == BEAT) begin
      beats_to_go = beats_to_go - 1;
      if (beats_to_go == 0) begin
        $dumpfile("beat.vcd");
        $dumpvars(0, core);
      end
    end
`endif

  task attend_to_beat;
    begin
      if (results_valid && results_ready) {answered, answer} <= {1'b1, result};
      if (label_owed && (label_late ? answered && takes : goes_on))
        {label_owed, labels_valid} <= 2'b01;
      if (reads_now && !bus_request && (!answered || label_owed || labels_valid))
        {bus_request, bus_write, bus_address} <= {2'b10, random[39] ? background_address : STATUS};
      if (bus_done && (bus_error || bus_address == STATUS && bus_read_data != true_status))
        broke_handshake <= 1;
      cover_hits[6:1] = cover_hits[6:1] | {
        bus_done && bus_address == STATUS ? bus_read_data[1:0] : 2'b0, bus_request && spiked != 0,
        labels_ready && !labels_valid, stalled, beats_ready && !beats_valid
      };
    end
  endtask

  task watch_outputs;
    begin
      if (^{beats_ready, results_valid, result, labels_ready, restart, bus_done, bus_error,
            bus_read_data, spiked, ticks, neurons} === 1'bx)
        unknown <= 1;
      {stalled, stalled_payload} <= {results_valid && !results_ready, result};
      if (stalled && (!results_valid || result != stalled_payload)) broke_handshake <= 1;
      if (results_valid && (answered || state != AWAIT)) broke_handshake <= 1;
      if (bus_done && !bus_request) broke_handshake <= 1;
      if (beats_ready && state != SEND) broke_handshake <= 1;
      // An access that comes no later than a beat's first word is answered before that is taken.
      was_offered <= state == SEND && (was_offered || beats_valid);
      bus_is_first <= state == SEND && bus_request && !bus_done && (bus_is_first || !was_offered);
      if (beats_ready && bus_is_first) broke_handshake <= 1;
      if (labels_ready && !(answered && (label_owed || labels_valid))) broke_handshake <= 1;
      true_status <= {answered && (label_owed || labels_valid), results_valid};
      if (restart) cover_hits[0] = 1;
      if (spiked != 0)
        for (layer = 0; layer < LAYERS; layer = layer + 1)
        if (spiked[layer]) begin
          spikes[32*layer+:32] = spikes[32*layer+:32] + 1;
          signature = signature + mixed({ticks[12*layer+:12], layer[2:0], neurons[12*layer+:12]});
          if (logs_spikes)
            $fwrite(log, "%0d %0d %0d\n", ticks[12*layer+:12], layer, neurons[12*layer+:12]);
        end
    end
  endtask
endmodule
