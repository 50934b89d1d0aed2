package mps

import (
	"slices"
	"strings"
)

var sections = []string{
	"NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "QSECTION",
	"ENDATA", "SOS", "INDICATORS", "QCMATRIX", "CSECTION",
}

func (r *reader) line(text string) error {
	if comment, is := strings.CutPrefix(text, "*"); is {
		r.comment(comment)
		return nil
	}
	text = r.withoutComment(text)
	fields := strings.Fields(text)
	if len(fields) == 0 {
		return nil
	}
	if r.opensSection(text, fields) {
		return r.begin(strings.ToUpper(fields[0]), fields[1:])
	}
	// Fixed format allows spaces within names, which only the columns' places can tell.
	if !r.free {
		fixed := fixedFields(text)
		if fixed != nil && len(fixed) < len(fields) && r.namesKnown(fixed) {
			fields = fixed
		}
	}
	return r.data(fields)
}

// comment reads the two comments that change a program's meaning: PuLP's sense, and GLPK's signature.
func (r *reader) comment(text string) {
	switch strings.ToUpper(strings.Join(strings.Fields(text), "")) {
	case "SENSE:MAXIMIZE", "SENSE:MAXIMISE", "SENSE:MAX":
		r.Maximise = r.Maximise || !r.senseGiven
	case "FORMAT:FREEMPS", "FORMAT:FIXEDMPS":
		r.byGLPK = r.byGLPK || r.section == ""
	}
}

// withoutComment cuts a line at the first word that begins with $ and is no name.
func (r *reader) withoutComment(text string) string {
	if !strings.Contains(text, "$") {
		return text
	}
	fields := strings.Fields(text)
	end := 0
	for k, field := range fields {
		start := end + strings.Index(text[end:], field)
		if field[0] == '$' && !r.isName(fields, k) {
			return strings.TrimRight(text[:start], " \t")
		}
		end = start + len(field)
	}
	return text
}

// isName reports whether field k is a known name, or stands where a line may bring in a new one.
func (r *reader) isName(fields []string, k int) bool {
	switch r.section {
	case "ROWS":
		return k == 1
	case "COLUMNS", "RHS", "RANGES":
		return r.isRow(fields[k]) || k == 0 && len(fields) >= 3 && r.isRow(fields[1]) && isNumber(fields[2])
	case "BOUNDS":
		return r.isColumn(fields[k]) || k == 1
	}
	return r.isColumn(fields[k])
}

// opensSection goes by a line's words where it can, since not every writer indents data and data alone.
func (r *reader) opensSection(text string, fields []string) bool {
	word := strings.ToUpper(fields[0])
	known := slices.Contains(sections, word)
	switch {
	case text[0] == ' ' || text[0] == '\t':
		return known && (len(fields) == 1 && r.section != "OBJNAME" || r.section == "")
	case r.section == "OBJSENSE" || r.section == "OBJNAME":
		return known
	case r.section == "" || r.section == "NAME":
		return true
	case known:
		// In "RHS limit 3" the first word names a set.
		return len(fields) < 3 || !r.isRow(fields[1]) || !isNumber(fields[2])
	}
	return len(fields) == 1
}

func (r *reader) isRow(name string) bool {
	_, known := r.rows[name]
	return known
}

func (r *reader) isColumn(name string) bool {
	_, known := r.columns[name]
	return known
}

func isNumber(text string) bool {
	_, err := number(text, true)
	return err == nil
}

// fixedFields cuts a line at fixed format's columns, or returns nil if it does not fit them.
func fixedFields(text string) (fields []string) {
	if len(text) > 61 || strings.Contains(text, "\t") {
		return nil
	}
	text += strings.Repeat(" ", 61-len(text))
	end := 0
	for _, span := range [][2]int{{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}} {
		if strings.TrimSpace(text[end:span[0]]) != "" {
			return nil
		}
		if field := strings.TrimSpace(text[span[0]:span[1]]); field != "" {
			fields = append(fields, field)
		}
		end = span[1]
	}
	return fields
}

// namesKnown reports whether fields cut at fixed columns make sense in this section.
func (r *reader) namesKnown(fields []string) bool {
	if r.section == "ROWS" {
		return len(fields) == 2
	}
	// Short names in free format can fall within one fixed field, together with their number.
	if _, err := number(fields[len(fields)-1], true); len(fields) < 2 || err != nil && r.section != "BOUNDS" {
		return false
	}
	names := r.rows
	if r.section == "BOUNDS" || strings.HasPrefix(r.section, "Q") {
		names = r.columns
	}
	_, beforeLast := names[fields[len(fields)-2]]
	_, last := names[fields[len(fields)-1]]
	return beforeLast || last && r.section == "BOUNDS"
}
