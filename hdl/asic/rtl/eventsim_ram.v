// Every RAM of the design is one of these. Replace the body with your macros.
// `read_data` follows a read by a clock, and holds until the next read. The design never uses
// what it reads from an address while that is written, or from one that it has not written.
// Where PORTS is 1 the two addresses are the same wires, so a single-port macro will do.
module eventsim_ram #(
    parameter WIDTH = 16,
    parameter DEPTH = 256,
    parameter ADDRESS_BITS = 8,
    /* verilator lint_off UNUSEDPARAM */
    parameter PORTS = 2
    /* verilator lint_on UNUSEDPARAM */
) (
    input  wire                    clk,
    input  wire                    read,
    input  wire [ADDRESS_BITS-1:0] read_address,
    output reg  [       WIDTH-1:0] read_data,
    input  wire                    write,
    input  wire [ADDRESS_BITS-1:0] write_address,
    input  wire [       WIDTH-1:0] write_data
);
  reg [WIDTH-1:0] words[0:DEPTH-1];
  wire collides = write && write_address == read_address;
  always @(posedge clk) begin
    if (write) words[write_address] <= write_data;
    if (read) read_data <= collides ? {WIDTH{1'bx}} : words[read_address];
  end
endmodule
