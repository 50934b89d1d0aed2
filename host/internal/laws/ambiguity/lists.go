package ambiguity

import "slices"

// The names that stand for lists of specs.
const (
	// Default is the paper's candidates, less the fits that the history refutes, and windows against drift.
	Default = "default"
	// Paper is the paper's six candidates, whatever the history says of them.
	Paper = "paper"
)

const paperSpecs = "empirical,lognormal,regimes:shape=gamma,regimes:shape=weibull,vg,gh"

var lists = map[string]string{Paper: paperSpecs, Default: paperSpecs + ",windows"}

// expand replaces the names of lists by their specs. A spec that the user also names stays as named.
func (b Builder) expand() (specs []Spec) {
	if b.Specs == nil {
		b.Specs = []Spec{{Text: Default, Name: Default}}
	}
	for _, spec := range b.Specs {
		isGiven := slices.ContainsFunc(b.Given, func(c Candidate) bool { return c.Name == spec.Text })
		isGiven = isGiven || spec.Name == Default && b.Similar != nil
		if lists[spec.Name] == "" || len(spec.Options) > 0 || isGiven {
			specs = append(specs, spec)
			continue
		}
		members, _ := Parse(lists[spec.Name]) // these lists are well formed
		for _, member := range members {
			member.optional = true
			member.screened = spec.Name == Default
			same := func(other Spec) bool { return other.Text == member.Text }
			if !slices.ContainsFunc(b.Specs, same) && !slices.ContainsFunc(specs, same) {
				specs = append(specs, member)
			}
		}
	}
	return specs
}
