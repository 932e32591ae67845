// Package rtolab is the rtolab command as a function, so that a program can add
// forward models of its own and get the whole command line, cache and report:
//
//	func main() {
//		rtolab.Main(stages.Model[settings]{Kind: "pendulum", Open: open})
//	}
//
// The sampler by itself is package rto.
package rtolab

import (
	"cmp"
	"embed"
	"fmt"
	"os"
	"runtime/debug"

	"github.com/rtolab/rtolab/internal/cli"
	"github.com/rtolab/rtolab/internal/numeric/memory"
	"github.com/rtolab/rtolab/stages"
)

// source is the code that cache keys identify. The binary carries it, so that no
// build step, and no number that someone must raise, is needed to notice an edit.
//
//go:embed go.mod *.go internal pipeline rto solvers stages
var source embed.FS

//go:embed experiments/*.toml experiments/*.csv templates
var templates embed.FS

// version is set by the linker in a release.
var version string

// Main runs the command line, with the given models beside the built-in ones,
// and exits. It fits the garbage collector to the memory that the process may use.
func Main(models ...stages.ModelKind) {
	memory.TuneCollector()
	program, err := NewProgram(models...)
	if err != nil {
		fmt.Fprintln(os.Stderr, "rtolab:", err)
		os.Exit(cli.BadInput)
	}
	os.Exit(cli.Run(program, templates, os.Args[1:]))
}

// NewProgram returns this build of rtolab with the given models added, for
// running experiments from Go.
func NewProgram(models ...stages.ModelKind) (*stages.Program, error) {
	return stages.NewProgram(source, moduleVersion(), models...)
}

func moduleVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		for _, m := range append(info.Deps, &info.Main) {
			if m.Path == "github.com/rtolab/rtolab" && m.Replace == nil && m.Version != "" && m.Version != "(devel)" {
				return m.Version
			}
		}
	}
	return cmp.Or(version, "devel")
}
