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
	// pathKey marks a flag that names a file, and lists the words that do not.
	pathKey    = "robustport-path"
	choicesKey = "robustport-choices"
	// wordOrPathKey lists the words of a flag that is one of them, or else a file.
	wordOrPathKey = "robustport-word-or-path"
)

// none is how an optional number is unset, to lift a limit inherited from the config file.
const none = "none"

// value is a flag of any type. What format writes, parse must read back.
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

func formatNumber(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

func identity(s string) string { return s }

// numberFlag declares a finite number.
func numberFlag(flags *pflag.FlagSet, target *float64, name string, initial float64, usage string) {
	*target = initial
	flags.Var(value[float64]{target, "number", option.ParseNumber, formatNumber}, name, usage)
}

// countFlag declares a whole number that is not negative.
func countFlag(flags *pflag.FlagSet, target *int, name string, initial int, usage string) {
	*target = initial
	flags.Var(value[int]{target, "count", parseCount, strconv.Itoa}, name, usage)
}

func parseCount(text string) (int, error) {
	n, err := strconv.Atoi(strings.TrimSpace(text))
	if err != nil || n < 0 {
		return 0, fmt.Errorf("%q is not a whole number of 0 or more", text)
	}
	return n, nil
}

// optionalFlag declares a finite number that is nil unless set.
func optionalFlag(flags *pflag.FlagSet, target **float64, name, usage string) {
	parse := func(text string) (*float64, error) {
		if text == "" || text == none {
			return nil, nil //nolint:nilnil // nil is the value of an unset limit
		}
		v, err := option.ParseNumber(text)
		return &v, err
	}
	format := func(v *float64) string {
		if v == nil {
			return ""
		}
		return formatNumber(*v)
	}
	flags.Var(value[*float64]{target, "number", parse, format}, name, usage)
}

// levelsFlag declares a list of numbers and ranges. Repeating the flag adds to the list.
func levelsFlag(flags *pflag.FlagSet, target *[]float64, name, usage string) {
	parse := func(text string) ([]float64, error) {
		levels, err := option.ParseLevels(text)
		return append(*target, levels...), err
	}
	format := func(levels []float64) string {
		texts := make([]string, len(levels))
		for i, v := range levels {
			texts[i] = formatNumber(v)
		}
		return strings.Join(texts, ",")
	}
	flags.Var(value[[]float64]{target, "levels", parse, format}, name, usage)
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

// wordOrPathFlag declares one word from a list, or else a file. It is empty unless
// set, so that the default does not give way to a file of its name.
func wordOrPathFlag(flags *pflag.FlagSet, target *string, name string, words option.Choice, usage string) {
	flags.StringVar(target, name, "", usage)
	flags.Lookup(name).Annotations = map[string][]string{wordOrPathKey: words}
}

// markPath marks a flag as naming a file, unless its value is one of words.
func markPath(flags *pflag.FlagSet, name string, words ...string) {
	flags.Lookup(name).Annotations = map[string][]string{pathKey: words}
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
			_ = cmd.RegisterFlagCompletionFunc(f.Name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
		} else if words, ok := f.Annotations[wordOrPathKey]; ok {
			_ = cmd.RegisterFlagCompletionFunc(f.Name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveDefault))
		}
	}
	cmd.Flags().VisitAll(register)
	cmd.PersistentFlags().VisitAll(register)
}
