package table

var RulesByHeading = map[string]any{
	"The header":            headerRules,
	"Rows between the data": noteRules,
	"Subtotals":             subtotalRules,
	"Totals":                totalRules,
}
