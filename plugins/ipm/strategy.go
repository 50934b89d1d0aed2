package ipm

// strategy is one way to run the method.
type strategy struct {
	// inflation multiplies the start's shifts. An infeasible start that is much smaller than
	// the solution allows only short steps.
	inflation float64
	// equalSteps keeps a QP's primal and dual steps equal. That is slower, but the dual residual then cannot grow.
	equalSteps bool
	// preciseUpTo is the cost of a factorisation up to which a run may turn to the precise factor.
	preciseUpTo float64
	// patience is how many iterations without progress end a run.
	patience int
}

// strategies are tried in order: the quickest first, and then safer ones.
var strategies = []strategy{
	{inflation: 1, preciseUpTo: 1e8, patience: 20},
	{inflation: 1e3, equalSteps: true, preciseUpTo: 1e10, patience: 60},
	{inflation: 1e6, equalSteps: true, preciseUpTo: 1e10, patience: 100},
}
