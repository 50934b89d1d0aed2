package table

import "strings"

// months maps names in English, German, French and Dutch, and their short forms, to numbers.
var months = func() map[string]int {
	numbers := map[string]int{}
	for i, names := range []string{
		"jan january januar janvier janv januari jän jänner",
		"feb february februar février févr fév fevrier februari",
		"mar march märz mär mrz mars maart mrt",
		"apr april avril avr",
		"may mai mei",
		"jun june juni juin",
		"jul july juli juillet juil",
		"aug august août aout augustus",
		"sep sept september septembre",
		"oct october okt oktober octobre",
		"nov november novembre",
		"dec december dez dezember décembre déc",
	} {
		for name := range strings.FieldsSeq(names) {
			numbers[name] = i + 1
		}
	}
	return numbers
}()

var weekdays = func() map[string]bool {
	known := map[string]bool{}
	for name := range strings.FieldsSeq(`mon tue wed thu fri sat sun
		monday tuesday wednesday thursday friday saturday sunday
		lun mar mer jeu ven sam dim lundi mardi mercredi jeudi vendredi samedi dimanche`) {
		known[name] = true
	}
	return known
}()

// ZoneOffset is the minutes east of UTC that an abbreviation in lower case stands for.
func ZoneOffset(name string) (minutes int, known bool) {
	minutes, known = zones[name]
	return minutes, known
}

// zones maps abbreviations to minutes east of UTC.
var zones = map[string]int{
	"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 60, "bst": 60,
	"cet": 60, "mez": 60, "cest": 120, "mesz": 120, "eet": 120, "eest": 180,
	"est": -300, "edt": -240, "cst": -360, "cdt": -300, "mst": -420, "mdt": -360, "pst": -480, "pdt": -420,
	"aest": 600, "aedt": 660,
}
