// Command typecheck checks the types of the module in a folder, as it would be
// built for other systems. That takes a tenth of the time of compiling it for them.
//
//	typecheck FOLDER GOOS/GOARCH...
package main

import (
	"log"
	"os"
	"strings"

	"golang.org/x/tools/go/packages"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) < 3 {
		log.Fatal("usage: typecheck FOLDER GOOS/GOARCH...")
	}
	for _, platform := range os.Args[2:] {
		system, architecture, _ := strings.Cut(platform, "/")
		loaded, err := packages.Load(&packages.Config{
			Mode: packages.LoadAllSyntax,
			Dir:  os.Args[1],
			Env:  append(os.Environ(), "GOOS="+system, "GOARCH="+architecture),
		}, "./...")
		switch {
		case err != nil:
			log.Fatal(err)
		case len(loaded) == 0:
			log.Fatalf("%s has no package for %s", os.Args[1], platform)
		case packages.PrintErrors(loaded) > 0:
			log.Fatalf("the code does not compile for %s", platform)
		}
	}
}
