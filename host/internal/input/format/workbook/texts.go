package workbook

import (
	"encoding/xml"
	"io"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format"
)

const maxSharedTexts = 1 << 22

// readTexts reads the texts that a workbook's cells refer to by number.
func (b *workbook) readTexts(name string) error {
	content, err := b.openCounted(name, format.MaxWholeBytes)
	if err != nil {
		return err
	}
	tokens := format.NewXML(content)
	for {
		token, err := tokens.Token()
		if element, starts := token.(xml.StartElement); starts && element.Name.Local == "si" {
			err = b.addText(tokens)
		}
		if err == io.EOF {
			return nil
		}
		if err != nil {
			return b.damaged(name, err)
		}
	}
}

func (b *workbook) addText(tokens *format.XML) error {
	if len(b.texts) == maxSharedTexts {
		return format.LimitError("it has more shared texts than the limit of %d; save it as CSV", maxSharedTexts)
	}
	tokens.Progress()
	tokens.LimitElement()
	text, err := richText(tokens)
	b.texts = append(b.texts, text)
	return err
}

// richText reads to the end of an element that holds a text, whole or in runs with fonts of their own.
func richText(tokens *format.XML) (string, error) {
	var text strings.Builder
	inText, inPhonetic := false, false
	for depth := tokens.Depth; tokens.Depth >= depth; {
		token, err := tokens.Token()
		if err != nil {
			return "", err
		}
		switch t := token.(type) {
		case xml.StartElement:
			inText = t.Name.Local == "t"
			inPhonetic = inPhonetic || t.Name.Local == "rPh"
		case xml.EndElement:
			inText = false
			inPhonetic = inPhonetic && t.Name.Local != "rPh"
		case xml.CharData:
			if inText && !inPhonetic {
				text.Write(t)
			}
		}
	}
	return cell.Clean(unescapeText(text.String())), nil
}

var (
	escapes     = cell.Pattern(`(?:_x[[:xdigit:]]{4}_)+`)
	plainBlanks = strings.NewReplacer("\r", "", "\t", " ")
)

// unescapeText undoes a workbook's escapes, in which _x0020_ is the UTF-16 code of a space.
// A carriage return is dropped, and a tab becomes a space.
func unescapeText(text string) string {
	return escapes().ReplaceAllStringFunc(text, func(run string) string {
		var codes []uint16
		for _, escape := range strings.Split(run, "_x")[1:] {
			code, _ := strconv.ParseUint(escape[:4], 16, 16) // the pattern has checked the digits
			codes = append(codes, uint16(code))
		}
		return plainBlanks.Replace(string(utf16.Decode(codes)))
	})
}
