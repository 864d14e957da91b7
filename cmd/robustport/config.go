package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/suggest"
)

const (
	variablePrefix    = "ROBUSTPORT"
	defaultConfigPath = "config.yaml"
)

// source is where a setting came from. A later source beats an earlier one.
type source int

const (
	fromDefault source = iota
	fromFile
	fromEntry
	fromVariable
	fromFlag
)

// setting is the text of one value, before a flag has parsed it.
type setting struct {
	text   string
	source source
	// origin starts a message about the value, as in "config.yaml:12: theta".
	origin string
}

// config holds the settings of one invocation, from every source.
type config struct {
	// layers ranks the command line, the environment and the top of the file.
	layers *viper.Viper
	// path is empty if there is no file.
	path       string
	portfolios []entry
	// known lists the flags of all commands, and command holds those of the one that runs.
	known   []string
	command *pflag.FlagSet
}

// newLayers returns a viper that knows the typed flags and the environment.
func (c *config) newLayers() *viper.Viper {
	v := viper.NewWithOptions(viper.WithDecoderRegistry(c))
	v.SetEnvPrefix(variablePrefix)
	v.SetEnvKeyReplacer(strings.NewReplacer("-", "_"))
	v.AutomaticEnv()
	c.command.Visit(func(f *pflag.Flag) { _ = v.BindPFlag(f.Name, f) }) // fails only for a nil flag
	return v
}

// loadConfig reads the file at path, or else the one that the environment names,
// or else the default one if it exists.
func loadConfig(cmd *cobra.Command, path string) (*config, error) {
	path = cmp.Or(path, os.Getenv(variableName("config")))
	c := &config{path: cmp.Or(path, defaultConfigPath), known: settingNames(cmd.Root()), command: cmd.Flags()}
	c.layers = c.newLayers()
	c.layers.SetConfigFile(c.path)
	c.layers.SetConfigType("yaml")
	err := c.layers.ReadInConfig()
	if malformed, ok := errors.AsType[viper.ConfigParseError](err); ok {
		return c, malformed.Unwrap()
	}
	if path == "" && errors.Is(err, fs.ErrNotExist) {
		c.path = ""
	} else if err != nil {
		return c, fmt.Errorf("reading the config file: %w", err)
	}
	return c, nil
}

// settingNames lists the flags of all commands.
func settingNames(root *cobra.Command) []string {
	var all []string
	add := func(f *pflag.Flag) {
		if f.Name != "help" {
			all = append(all, f.Name)
		}
	}
	root.PersistentFlags().VisitAll(add)
	for _, cmd := range root.Commands() {
		cmd.Flags().VisitAll(add)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

func variableName(flag string) string {
	return variablePrefix + "_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// applyEntry sets flags, a fresh set declared for one portfolio, as they stand
// for that entry: flag beats variable beats entry beats the top of the file.
// A key of the entry that the command has, but flags lack, is an error rather
// than being ignored.
func (c *config) applyEntry(flags *pflag.FlagSet, e entry) error {
	for _, name := range c.known {
		if s, ok := e.settings[name].(setting); ok && flags.Lookup(name) == nil && c.command.Lookup(name) != nil {
			return fmt.Errorf("%s holds for the whole command, not for one portfolio; move it to the top of the file", s.origin)
		}
	}
	v := c.newLayers()
	return errors.Join(v.MergeConfigMap(c.layers.AllSettings()), v.MergeConfigMap(e.settings), c.apply(flags, v))
}

// apply sets each flag that has no value yet from the strongest source that has one.
func (c *config) apply(flags *pflag.FlagSet, layers *viper.Viper) error {
	var errs []error
	flags.VisitAll(func(f *pflag.Flag) {
		s := c.lookup(layers, f.Name)
		stronger := func(name string) bool {
			rival := c.lookup(layers, name)
			on, notBool := strconv.ParseBool(rival.text)
			return rival.source > s.source && (name != "max-sharpe" || on || notBool != nil)
		}
		// One way to give risk levels replaces the others when it comes from a stronger source.
		replaced := slices.Contains(option.LevelSettings, f.Name) && slices.ContainsFunc(option.LevelSettings, stronger)
		if f.Changed || f.Name == "help" || s.source == fromDefault || replaced {
			return
		}
		if s.source <= fromEntry && c.namesFile(f, s.text) {
			s.text = c.resolve(s.text)
		}
		if err := f.Value.Set(s.text); err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", s.origin, plainCause(s.text, err)))
		}
		f.Changed = true
	})
	return errors.Join(errs...)
}

// lookup returns the setting that viper ranks highest, with where it came from.
func (c *config) lookup(layers *viper.Viper, name string) setting {
	switch s, inFile := layers.Get(name).(setting); {
	case inFile || !layers.IsSet(name):
		return s
	case slices.Contains(c.typedFlags(), name):
		return setting{layers.GetString(name), fromFlag, "--" + name}
	default:
		return setting{layers.GetString(name), fromVariable, variableName(name)}
	}
}

// namesFile reports whether the config file's text for a flag is a path. Where
// the flag is a word or a file, a file of that name beside the config file wins.
func (c *config) namesFile(f *pflag.Flag, text string) bool {
	if f.Name == "benchmark" { // it may also be a column
		return option.LooksLikePath(text) || option.IsFile(c.resolve(text))
	}
	if words, either := f.Annotations[wordOrPathKey]; either {
		return !slices.Contains(words, strings.ToLower(text)) || option.IsFile(c.resolve(text))
	}
	words, isPath := f.Annotations[pathKey]
	return isPath && !slices.Contains(words, text)
}

// resolve makes a path in the config file relative to that file. It leaves
// standard input and database addresses alone.
func (c *config) resolve(path string) string {
	start, _, _ := strings.Cut(path, "/")
	if path == "" || path == "-" || filepath.IsAbs(path) || strings.Contains(start, ":") {
		return path
	}
	return filepath.Join(filepath.Dir(c.path), path)
}

// typedFlags lists the flags on the command line.
func (c *config) typedFlags() (typed []string) {
	c.command.Visit(func(f *pflag.Flag) { typed = append(typed, f.Name) })
	return typed
}

// misspeltVariables warns of variables that are nearly the name of a setting.
// Others are left in peace: the environment is shared with scripts and tests.
func (c *config) misspeltVariables() []string {
	var warnings []string
	for _, pair := range os.Environ() {
		name, text, _ := strings.Cut(pair, "=")
		suffix, ours := strings.CutPrefix(name, variablePrefix+"_")
		if !ours || text == "" {
			continue
		}
		if near := suggest.Nearest(strings.ReplaceAll(suffix, "_", "-"), c.known); near != "" && variableName(near) != name {
			warnings = append(warnings, fmt.Sprintf("%s is not a setting and is ignored; did you mean %s?", name, variableName(near)))
		}
	}
	return warnings
}
