package textfile

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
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

// Decode is [Read] for bytes that are already in memory. Its errors name no file.
func Decode(raw []byte) (File, error) {
	if err := knownFormat(raw); err != nil {
		return File{}, err
	}
	file := File{Digest: Digest(raw)}
	if wide := wideEncoding(raw); wide != nil {
		var err error
		if raw, err = wide.NewDecoder().Bytes(raw); err != nil {
			return File{}, fmt.Errorf("%w; save the file as UTF-8", err)
		}
	} else if !utf8.Valid(raw) {
		raw, file.Guessed = fromCodePage(raw), true
	}
	// A tool may add a mark to a file that has one, and DOS ends files with Ctrl-Z.
	text := strings.TrimSuffix(strings.TrimLeft(string(raw), byteOrderMark), "\x1a")
	// CR CR LF is what Python's csv module writes to a text-mode file on Windows.
	for _, lineEnd := range []string{"\r\r\n", "\r\n", "\r"} {
		text = strings.ReplaceAll(text, lineEnd, "\n")
	}
	for i := range len(text) {
		if c := text[i]; c < '\t' || (c > '\r' && c < ' ' && c != '\x1b') {
			return File{}, fmt.Errorf("this is a binary or damaged file (byte 0x%02x on line %d); save it as plain text in UTF-8",
				c, 1+strings.Count(text[:i], "\n"))
		}
	}
	file.Text = text
	return file, nil
}

// Digest returns the SHA-256 of raw, in hexadecimal.
func Digest(raw []byte) string {
	sum := sha256.Sum256(raw)
	return hex.EncodeToString(sum[:])
}

// fromCodePage reads the bytes that are not UTF-8 as Windows-1252. Going byte
// by byte also mends a UTF-8 file with a few pasted in.
func fromCodePage(raw []byte) []byte {
	text := make([]byte, 0, len(raw)+len(raw)/8)
	for len(raw) > 0 {
		r, size := utf8.DecodeRune(raw)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(raw[0])
		}
		text, raw = utf8.AppendRune(text, r), raw[size:]
	}
	return text
}

// wideEncoding returns the UTF-16 or UTF-32 encoding of raw, or nil if it has neither.
func wideEncoding(raw []byte) encoding.Encoding {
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
	}
	return nil
}

// knownFormat refuses the formats that are most often mistaken for plain text.
func knownFormat(raw []byte) error {
	const export = "; export it as plain text, such as CSV"
	for _, format := range []struct{ magic, message string }{
		{"PK\x03\x04", "this is a spreadsheet (.xlsx, .ods) or another zip archive" + export},
		{"\xd0\xcf\x11\xe0", "this is an old Excel spreadsheet (.xls), one with a password, or another Office file" + export},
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
