package render

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestJSONEscapesWhatWouldSteerATerminal(t *testing.T) {
	const name = "é\x1b\x7f\u009b\u202e\u2066\U000e0041"
	text, err := Result{Fields: func() Object { return Object{{name, []string{name}}} }}.JSON()
	if err != nil || strings.Count(string(text), `"é\u001b\u007f\u009b\u202e\u2066\udb40\udc41"`) != 2 {
		t.Fatalf("got %q and %v", text, err)
	}
	var back map[string]any
	if err := json.Unmarshal(text, &back); err != nil || back[name].([]any)[0] != name {
		t.Errorf("it reads back as %q, with %v", back, err)
	}
}
