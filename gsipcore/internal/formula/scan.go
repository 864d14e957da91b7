package formula

import (
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"
)

// SyntaxError is a fault in a program's text. Lines and columns count from 1, and columns count characters.
type SyntaxError struct {
	Line, Column int
	Message      string
}

func (e *SyntaxError) Error() string { return fmt.Sprintf("%d:%d: %s", e.Line, e.Column, e.Message) }

type tokenKind int

const (
	endOfLine tokenKind = iota
	numberToken
	nameToken
	symbolToken
)

type token struct {
	kind   tokenKind
	text   string
	column int
}

func (t token) String() string {
	if t.kind == endOfLine {
		return "the end of the line"
	}
	return fmt.Sprintf("%.40q", t.text)
}

// tokenPattern has a group for each kind of token, in their order. Any other character is a symbol.
var tokenPattern = regexp.MustCompile(
	`((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|([\pL_][\pL\pN_]*)|(<=|>=|==|\*\*|[^\s\p{Zs}])`)

// scan splits a line into tokens, the last of which is its end. A # starts a comment.
func scan(line string) (tokens []token) {
	line, _, _ = strings.Cut(line, "#")
	column, counted := 1, 0
	for _, match := range tokenPattern.FindAllStringSubmatchIndex(line, -1) {
		kind := numberToken
		for match[2*kind] < 0 {
			kind++
		}
		column += utf8.RuneCountInString(line[counted:match[0]])
		counted = match[0]
		tokens = append(tokens, token{kind, line[match[0]:match[1]], column})
	}
	rest := strings.TrimRight(line[counted:], " \t\r")
	return append(tokens, token{kind: endOfLine, column: column + utf8.RuneCountInString(rest)})
}
