// Package archive lists and opens the files in a zip archive, within limits. Nothing is unpacked to disk.
package archive

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format"
)

const (
	maxMembers  = 20_000 // of an archive, with those of the archives and workbooks in it
	maxZipDepth = 3      // a workbook, in an archive, in an archive
)

// List gives the files of a zip archive, which may be a workbook.
func List(in *format.Input) ([]*zip.File, error) {
	if in.Depth >= maxZipDepth {
		return nil, fault.Input("%s: zip archives are nested deeper than the limit of %d", in.Name, maxZipDepth)
	}
	packed, err := in.ReadWhole()
	if err != nil {
		return nil, err
	}
	if in.Depth == 0 {
		in.Allowance.Restrict(len(packed))
	}
	tooMany := fault.Input("%s has more files than the limit of %d", in.Name, maxMembers)
	// Listing takes memory for each entry. The mark also counts the entries of archives that are stored unpacked.
	if bytes.Count(packed, []byte("PK\x01\x02")) > maxMembers {
		return nil, tooMany
	}
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, fault.Input("%s is a damaged workbook or zip archive; is it cut short?", in.Name)
	}
	in.Allowance.Members += len(archive.File)
	if in.Allowance.Members > maxMembers {
		return nil, tooMany
	}
	for _, f := range archive.File {
		f.Name = strings.ReplaceAll(f.Name, `\`, "/")
	}
	return archive.File, nil
}

// IsOfficeDocument reports whether the files are the insides of a text, a presentation or a spreadsheet.
func IsOfficeDocument(files []*zip.File) bool {
	isMark := func(f *zip.File) bool { return f.Name == "[Content_Types].xml" || f.Name == "mimetype" }
	return slices.ContainsFunc(files, isMark)
}

// IsDocumentation reports whether a file's name shows that it holds no data.
func IsDocumentation(name string) bool {
	base := strings.ToLower(path.Base(name))
	stem, _, _ := strings.Cut(base, ".")
	stems := strings.Fields("readme license licence copying notice disclaimer metadata manifest thumbs")
	endings := strings.Fields(".pdf .md .html .htm .doc .docx .png .jpg .xsd .ini")
	return slices.Contains(stems, stem) || slices.Contains(endings, path.Ext(base))
}

// Choose orders the files by name, without folders and hidden files. If the pattern matches some of them,
// it keeps only those, and says so.
func Choose(files []*zip.File, pattern string) (chosen []*zip.File, matched bool) {
	files = slices.DeleteFunc(files, func(f *zip.File) bool {
		return strings.HasSuffix(f.Name, "/") || strings.HasPrefix(path.Base(f.Name), ".") ||
			strings.HasPrefix(f.Name, "__MACOSX/")
	})
	slices.SortStableFunc(files, func(f, g *zip.File) int { return strings.Compare(f.Name, g.Name) })
	wanted := cell.Fold(pattern)
	named := slices.DeleteFunc(slices.Clone(files), func(f *zip.File) bool {
		name := cell.Fold(f.Name)
		matches, _ := path.Match(wanted, name)
		baseMatches, _ := path.Match(wanted, path.Base(name))
		return name != wanted && !matches && !baseMatches
	})
	if wanted == "" || len(named) == 0 {
		return files, false
	}
	return named, true
}

// Open unpacks one of an archive's files as it is read.
func Open(in *format.Input, f *zip.File) (*format.Input, error) {
	name := fmt.Sprintf("%s/%.200s", in.Name, f.Name)
	if f.Flags&1 != 0 {
		return nil, fault.Input("%s is protected by a password; unpack it first", name)
	}
	// The zip reader holds each file to the size that it declares.
	if err := in.Allowance.Take(int64(min(f.UncompressedSize64, format.MaxBytes+1))); err != nil {
		return nil, fault.Input("%s: %w", in.Name, err)
	}
	content, err := f.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return nil, fault.Input("%s is packed by a method other than deflate; unpack it first", name)
	}
	if err != nil {
		return nil, fault.Input("cannot read %s: %w", name, err)
	}
	return in.Member(name, content)
}
