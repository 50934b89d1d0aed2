package table

import (
	"cmp"
	"slices"
)

// grouped joins a header of two rows, whose upper names each span several columns, or else gives nil.
// A span shows by empty cells to its right, or by the name repeated.
func grouped(upper, lower []string) []string {
	if isData(upper) || isData(lower) {
		return nil
	}
	names := make([]string, max(width(upper), width(lower)))
	spans := false
	group := ""
	for i := range names {
		top, sub := cell(upper, i), cell(lower, i)
		if i > 1 && group != "" && sub != "" && (top == "" || top == group) {
			top = group
			spans = true
		}
		if top == "" || sub == "" || top == sub {
			names[i] = cmp.Or(top, sub)
			group = ""
		} else {
			names[i] = top + "\n" + sub
			group = top
		}
	}
	if !spans {
		return nil
	}
	return names
}

// repeatsName reports whether a row's names need their groups to be told apart.
func repeatsName(cells []string) bool {
	names := slices.DeleteFunc(slices.Clone(cells), func(name string) bool { return name == "" })
	slices.Sort(names)
	return len(slices.Compact(names)) < filled(cells)
}
