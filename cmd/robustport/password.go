package main

import "regexp"

var (
	// The password runs to the last @, as users forget to escape one within it.
	// The slashes may have been merged by code that took the URL for a path.
	urlPassword = regexp.MustCompile(`(\w:/+[^:/@\s]*:).*@`)
	// This covers a URL's query as well as a keyword/value connection string.
	keyPassword = regexp.MustCompile(`(?i)(password\s*=\s*)('(\\.|[^'])*'?|[^\s&"]*)`)
)

// hidePasswords masks the password of any database address in text. An address
// can reach a message from anywhere: typed as a file name, say, or as a command.
func hidePasswords(text string) string {
	text = urlPassword.ReplaceAllString(text, "${1}xxxxx@")
	return keyPassword.ReplaceAllString(text, "${1}xxxxx")
}
