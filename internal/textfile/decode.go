package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\ufeff"

// Decode turns the bytes of a text file into UTF-8 without a byte-order mark,
// with "\n" for CRLF and CR. Bytes that are not Unicode are taken as
// Windows-1252; digits and signs are the same in the other code pages.
func Decode(raw []byte) (string, error) {
	if err := knownFormat(raw); err != nil {
		return "", err
	}
	if source := detect(raw); source != nil {
		var err error
		if raw, err = source.NewDecoder().Bytes(raw); err != nil {
			return "", fmt.Errorf("%w; save the file as UTF-8", err)
		}
	}
	// A tool may add a mark to a file that has one, and DOS ends files with Ctrl-Z.
	text := strings.TrimSuffix(strings.TrimLeft(string(raw), byteOrderMark), "\x1a")
	// CR CR LF is what Python's csv module writes to a text-mode file on Windows.
	for _, lineEnd := range []string{"\r\r\n", "\r\n", "\r"} {
		text = strings.ReplaceAll(text, lineEnd, "\n")
	}
	for i := range len(text) {
		if c := text[i]; c < '\t' || (c > '\r' && c < ' ' && c != '\x1b') {
			return "", fmt.Errorf("this is a binary or damaged file (byte 0x%02x on line %d); save it as plain text in UTF-8",
				c, 1+strings.Count(text[:i], "\n"))
		}
	}
	return text, nil
}

// detect returns the encoding of raw, or nil for UTF-8.
func detect(raw []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(raw, []byte(mark)) }
	// Without a mark, UTF-16 shows in the zero that goes with each ASCII character.
	var zeros [2]int
	head := raw[:min(len(raw), 4096)]
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), !starts("\xfe\xff") && zeros[1] > len(head)/4 && zeros[1] > 4*zeros[0]:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), zeros[0] > len(head)/4 && zeros[0] > 4*zeros[1]:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case utf8.Valid(raw):
		return nil
	case starts(byteOrderMark):
		return unicode.UTF8 // Replaces the invalid bytes with U+FFFD.
	}
	return charmap.Windows1252
}

// knownFormat refuses the formats that are most often mistaken for plain text.
func knownFormat(raw []byte) error {
	const export = "; export it as plain text, such as CSV"
	for _, format := range []struct{ magic, message string }{
		{"PK\x03\x04", "this is a spreadsheet (.xlsx, .ods) or another zip archive" + export},
		{"\xd0\xcf\x11\xe0", "this is an Excel spreadsheet (.xls) or another Office file" + export},
		{"\x1f\x8b", "this file is compressed with gzip; unpack it first"},
		{"%PDF-", "this is a PDF document" + export},
		{`{\rtf`, "this is a rich text (RTF) document; save it as plain text"},
		{"\x93NUMPY", "this is a NumPy array; write it with numpy.savetxt"},
		{"\x89HDF", "this is an HDF5 file" + export},
		{"MATLAB 5.0 MAT", "this is a MAT-file; write it with writetable or writematrix"},
		{"MATLAB 7.3 MAT", "this is a MAT-file; write it with writetable or writematrix"},
		{"version https://git-lfs", "this is a Git LFS pointer, not the file itself; run git lfs pull"},
	} {
		if bytes.HasPrefix(raw, []byte(format.magic)) {
			return errors.New(format.message)
		}
	}
	return nil
}
