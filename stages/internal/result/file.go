package result

import "github.com/rtolab/rtolab/stages/internal/record"

// Files is the table of a stage whose results are published as files.
const Files record.Table[File] = "files"

// A File is a path relative to the output folder, with slashes, and its content.
type File struct {
	Path    string `arrow:"path"`
	Content []byte `arrow:"content"`
}
