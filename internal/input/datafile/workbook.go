package datafile

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/rtolab/rtolab/internal/input/textfile"
)

// maxUnpacked bounds the XML in a workbook. A cell takes about 40 bytes of it,
// twice what it takes in a text file.
const maxUnpacked = 2 * maxSize

func isWorkbook(raw []byte) bool {
	return bytes.HasPrefix(raw, []byte("PK\x03\x04")) && bytes.Contains(raw, []byte("xl/workbook.xml"))
}

// openWorkbook writes a sheet as text with tabs, one line for each row, so that
// it is read and checked like any other table.
func openWorkbook(file source, raw []byte, name string) (*File, error) {
	if err := checkArchive(raw); err != nil {
		return nil, file.errorf(place{}, "%w", err)
	}
	book, err := excelize.OpenReader(bytes.NewReader(raw), excelize.Options{UnzipSizeLimit: maxUnpacked})
	if err != nil {
		return nil, file.errorf(place{}, "%w", damaged(err))
	}
	defer book.Close() //nolint:errcheck // It only removes temporary files.

	sheets := book.GetSheetList()
	chosen := slices.IndexFunc(sheets, func(sheet string) bool {
		visible, _ := book.GetSheetVisible(sheet)
		return strings.EqualFold(sheet, name) || (name == "" && visible)
	})
	listed := make([]string, len(sheets))
	for i, sheet := range sheets {
		listed[i] = quote(sheet)
	}
	if chosen < 0 {
		return nil, file.errorf(place{}, "no sheet is named %s; the sheets are %s", quote(name), strings.Join(listed, ", "))
	}
	f := &File{Digest: textfile.Digest(raw), name: file}
	if len(sheets) > 1 {
		f.name = source(fmt.Sprintf("%s[%s]", file, sheets[chosen]))
	}
	if len(sheets) > 1 && name == "" {
		f.notes = []string{file.note(place{}, "read the sheet %s; the sheets are %s", listed[chosen], strings.Join(listed, ", "))}
	}
	f.text, err = sheetText(book, sheets[chosen])
	if err != nil {
		return nil, f.name.errorf(place{}, "%w", err)
	}
	return f, nil
}

func damaged(err error) error {
	return fmt.Errorf("the workbook is damaged (%w); open it in a spreadsheet and save it again", err)
}

// checkArchive bounds a workbook's size, and refuses one whose sheets are not
// well-formed XML: excelize would take the first fault for the end of the rows.
func checkArchive(raw []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	if err != nil {
		return damaged(err)
	}
	room := uint64(maxUnpacked)
	for _, part := range archive.File {
		if part.UncompressedSize64 > room {
			return fmt.Errorf("the workbook unpacks to more than the limit of %d MB; export the sheet as CSV", maxUnpacked/textfile.MB)
		}
		room -= part.UncompressedSize64
	}
	for _, part := range archive.File {
		if isSheet, _ := path.Match("xl/worksheets/*.xml", part.Name); isSheet || part.Name == "xl/sharedStrings.xml" {
			if err := checkXML(part); err != nil {
				return damaged(err)
			}
		}
	}
	return nil
}

func checkXML(part *zip.File) error {
	content, err := part.Open()
	if err != nil {
		return err
	}
	defer content.Close() //nolint:errcheck // Nothing was written.
	decoder := xml.NewDecoder(content)
	for err == nil {
		_, err = decoder.Token()
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
