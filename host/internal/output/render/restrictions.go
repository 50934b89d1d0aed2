package render

// restrictionFacts name the prequalified limits and the outages that applied.
func restrictionFacts(p *Page, restrictions []string) {
	for _, restriction := range restrictions {
		p.Fact("Limited", "%s", restriction)
	}
}
