// Typecheck fails unless a package and all that it imports, libraries included,
// pass the compiler's type check on each of the given platforms:
//
//	go run ./internal/typecheck ./cmd/robustport darwin/arm64 windows/amd64
//
// That finds what usually breaks a port, a name or a package that the platform
// lacks, in seconds where a build takes minutes. It does not assemble or link.
package main

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"strings"

	"golang.org/x/tools/go/packages"
)

func main() {
	if len(os.Args) < 3 {
		fmt.Fprintln(os.Stderr, "usage: typecheck PACKAGE GOOS/GOARCH...")
		os.Exit(2)
	}
	for _, platform := range os.Args[2:] {
		if err := check(".", os.Args[1], platform); err != nil {
			fmt.Fprintf(os.Stderr, "%s: %v\n", platform, err)
			os.Exit(1)
		}
	}
}

func check(dir, pattern, platform string) error {
	goos, goarch, _ := strings.Cut(platform, "/")
	roots, err := packages.Load(&packages.Config{
		// With syntax wanted for every import, none is compiled.
		Mode: packages.LoadTypes | packages.NeedSyntax | packages.NeedDeps,
		Dir:  dir,
		Env:  append(os.Environ(), "GOOS="+goos, "GOARCH="+goarch, "CGO_ENABLED=0"),
		ParseFile: func(files *token.FileSet, name string, source []byte) (*ast.File, error) {
			return parser.ParseFile(files, name, source, parser.SkipObjectResolution) // which is slow, and not needed
		},
	}, pattern)
	if err != nil {
		return err
	}
	if len(roots) == 0 {
		return fmt.Errorf("no package matches %s", pattern)
	}
	var faults []error
	for p := range packages.Postorder(roots) {
		for _, fault := range p.Errors {
			faults = append(faults, fault)
		}
	}
	return errors.Join(faults...)
}
