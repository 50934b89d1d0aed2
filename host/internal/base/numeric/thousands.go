package numeric

import "strings"

// Thousands puts commas into the whole part of a written number: -1234567.5 becomes -1,234,567.5.
func Thousands(number string) string {
	unsigned := strings.TrimLeft(number, "+-")
	first := len(number) - len(unsigned)
	end := len(number) - len(strings.TrimLeft(unsigned, "0123456789"))
	for at := end - 3; at > first; at -= 3 {
		number = number[:at] + "," + number[at:]
	}
	return number
}
