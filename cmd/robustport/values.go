package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/robustport/robustport/internal/option"
)

// Annotations of flags.
const (
	// pathKey marks a flag that names a file, among those that have no row in the table of settings.
	pathKey    = "robustport-path"
	choicesKey = "robustport-choices"
	// wordOrPathKey lists the words of a flag that is one of them, or else a file.
	wordOrPathKey = "robustport-word-or-path"
)

// value is a flag that has no row in the table of settings. What format writes, parse must read back.
type value[T any] struct {
	target *T
	kind   string
	parse  func(string) (T, error)
	format func(T) string
}

func (v value[T]) Type() string   { return v.kind }
func (v value[T]) String() string { return v.format(*v.target) }

func (v value[T]) Set(text string) error {
	parsed, err := v.parse(text)
	if err == nil {
		*v.target = parsed
	}
	return err
}

func identity(s string) string { return s }

// countFlag declares a whole number that is not negative.
func countFlag(flags *pflag.FlagSet, target *int, name string, initial int, usage string) {
	*target = initial
	flags.Var(value[int]{target, "count", option.ParseCount, strconv.Itoa}, name, usage)
}

// dateFlag declares a date written as 2006-01-02, which is empty unless set.
func dateFlag(flags *pflag.FlagSet, target *string, name, usage string) {
	parse := func(text string) (string, error) {
		_, err := option.ParseDate(text)
		return text, err
	}
	flags.Var(value[string]{target, "date", parse, identity}, name, usage)
}

// choiceFlag declares one word from a list, and adds the list to its usage.
func choiceFlag(flags *pflag.FlagSet, target *string, name, initial string, choices []string, usage string) {
	*target = initial
	parse := func(text string) (string, error) {
		if text == initial {
			return text, nil
		}
		return option.Choice(choices).Parse(text)
	}
	flags.Var(value[string]{target, "WORD", parse, identity}, name, usage+": "+strings.Join(choices, ", "))
	flags.Lookup(name).Annotations = map[string][]string{choicesKey: choices}
}

// pathFlag declares a file. In the config file, its path is relative to that file.
func pathFlag(flags *pflag.FlagSet, target *string, name, usage string) {
	flags.StringVar(target, name, "", usage)
	markPath(flags, name)
}

// markPath marks a flag as naming a file.
func markPath(flags *pflag.FlagSet, name string) {
	flags.Lookup(name).Annotations = map[string][]string{pathKey: nil}
}

// names converts typed words to strings.
func names[T ~string](words ...T) []string {
	texts := make([]string, len(words))
	for i, word := range words {
		texts[i] = string(word)
	}
	return texts
}

// plainCause rewords the strconv errors of pflag's own types.
func plainCause(text string, err error) error {
	failure, ok := errors.AsType[*strconv.NumError](err)
	switch {
	case !ok:
		return err
	case failure.Func == "ParseBool":
		return fmt.Errorf("%q is not true or false", text)
	default:
		return fmt.Errorf("%q is not a valid number", text)
	}
}

// registerCompletions lets the shell complete the words of cmd's choice flags.
func registerCompletions(cmd *cobra.Command) {
	register := func(f *pflag.Flag) {
		if choices, ok := f.Annotations[choicesKey]; ok {
			// This fails only for a flag that is missing or already has its completion.
			wordsOnly := cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)
			_ = cmd.RegisterFlagCompletionFunc(f.Name, wordsOnly)
		} else if words, ok := f.Annotations[wordOrPathKey]; ok {
			_ = cmd.RegisterFlagCompletionFunc(f.Name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveDefault))
		}
	}
	cmd.Flags().VisitAll(register)
	cmd.PersistentFlags().VisitAll(register)
}
