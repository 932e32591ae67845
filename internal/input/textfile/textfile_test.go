package textfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestDecodeGivesOneTextForEveryEncoding(t *testing.T) {
	const want = "µ,y\n1,2\n"
	for name, raw := range map[string]string{
		"UTF-8":           want,
		"UTF-8 with mark": "\xef\xbb\xbf" + want,
		"two marks":       "\xef\xbb\xbf\xef\xbb\xbf" + want,
		"CRLF":            "µ,y\r\n1,2\r\n",
		"CR":              "µ,y\r1,2\r",
		"CR CR LF":        "µ,y\r\r\n1,2\r\r\n",
		"Ctrl-Z":          want + "\x1a",
		"Windows-1252":    "\xb5,y\n1,2\n",
		"UTF-16LE":        "\xff\xfe\xb5\x00,\x00y\x00\n\x001\x00,\x002\x00\n\x00",
		"UTF-16LE, bare":  "\xb5\x00,\x00y\x00\n\x001\x00,\x002\x00\n\x00",
		"UTF-16BE":        "\xfe\xff\x00\xb5\x00,\x00y\x00\n\x001\x00,\x002\x00\n",
		"UTF-16BE, bare":  "\x00\xb5\x00,\x00y\x00\n\x001\x00,\x002\x00\n",
		"UTF-32LE":        "\xff\xfe\x00\x00\xb5\x00\x00\x00" + strings.Join(strings.Split(",y\n1,2\n", ""), "\x00\x00\x00") + "\x00\x00\x00",
	} {
		if got, err := Decode([]byte(raw)); got.Text != want || got.Guessed != (name == "Windows-1252") || err != nil {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestAStrayByteLeavesTheRestUTF8(t *testing.T) {
	if got, err := Decode([]byte("σ in \xb5m")); got.Text != "σ in µm" || err != nil {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestRead(t *testing.T) {
	folder := t.TempDir()
	for name, content := range map[string]string{
		"abc.txt": "abc", "large": strings.Repeat("x", 33), "book.csv": "PK\x03\x04",
		"zeros": "x,y\n1,2\n\x00\x00\x00\x00", "hidden.csv.txt": "",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	// The digest of "abc" is the first example in FIPS 180.
	want := File{Text: "abc", Digest: "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"}
	if got, err := Read(filepath.Join(folder, "abc.txt"), 3); got != want || err != nil {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
	for name, want := range map[string]string{
		"": "this is a folder", "large": "larger than the limit", "book.csv": "spreadsheet",
		"zeros": "byte 0x00 on line 3", "hidden.csv": "hidden.csv.txt?", "bok.csv": "book.csv?", "other": "check its name",
	} {
		path := filepath.Join(folder, name)
		if _, err := Read(path, 32); err == nil || !strings.HasPrefix(err.Error(), path+": ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", name, err, want)
		}
	}
	if _, err := Read(filepath.Join(folder, "other"), 32); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("%v does not match fs.ErrNotExist", err)
	}
}
