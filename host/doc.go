// Package host is Headroom as a Go library. The headroom command is built on it, and does nothing that it cannot.
//
// A decision takes three calls:
//
//	data, err := host.Read(ctx, host.ReadOptions{}, "activations.csv")
//	problem, err := host.NewProblem(ctx, data, host.ProblemOptions{})
//	decision, err := host.Solve(ctx, problem, host.SolveOptions{})
//
// [TraceFrontier], [NewSensitivity] and [RunBacktest] ask further questions. A bid takes three calls too:
//
//	data, err := host.ReadAuctions(ctx, host.ReadOptions{}, "fcr.xlsx", "afrr.xlsx", "day-ahead.csv")
//	auction, err := host.NewAuction(ctx, data, host.AuctionOptions{Power: 10, Energy: 20})
//	bid, err := host.SolveBid(ctx, auction, host.BidOptions{})
//
// [Settle] finds what its offers won, and [RunBidBacktest] bids past days. [Write] prints any answer as the
// command does.
//
// The zero value of each options struct gives the command's defaults. Solvers and fitters are those of package
// [github.com/headroom/headroom/sdk]. By default the bundled ones run inside your process. Pass your own in
// the options, or have [Plugins] launch them. Every answer is certified, whoever found it.
//
// A time that you pass in stands for its clock reading in the history's own zone; its location is ignored.
// Results may be read from many goroutines. Changing their fields changes nothing that this package does.
package host
