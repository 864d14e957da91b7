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

// givenValue is the text of one setting, before a flag has parsed it.
type givenValue struct {
	// texts has one text, or the items of a list.
	texts  []string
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
	// data is for the commands and the portfolios that name none of their own.
	data []string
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
		given, inEntry := e.settings[name].(givenValue)
		if inEntry && flags.Lookup(name) == nil && c.command.Lookup(name) != nil {
			const format = "%s holds for the whole command, not for one portfolio; move it to the top of the file"
			return fmt.Errorf(format, given.origin)
		}
	}
	v := c.newLayers()
	return errors.Join(v.MergeConfigMap(c.layers.AllSettings()), v.MergeConfigMap(e.settings), c.apply(flags, v))
}

// apply sets each flag that has no value yet from the strongest source that has one.
func (c *config) apply(flags *pflag.FlagSet, layers *viper.Viper) error {
	var errs []error
	flags.VisitAll(func(f *pflag.Flag) {
		given := c.lookup(layers, f.Name)
		if f.Changed || f.Name == "help" || given.source == fromDefault || c.levelsReplaced(layers, f.Name) {
			return
		}
		for _, text := range given.texts {
			if given.source <= fromEntry {
				text = c.locate(f, text)
			}
			if err := f.Value.Set(text); err != nil {
				errs = append(errs, fmt.Errorf("%s: %w", given.origin, plainCause(text, err)))
			}
		}
		f.Changed = true
	})
	return errors.Join(errs...)
}

// levelsReplaced reports whether a flag is one way to give risk levels, and another
// way comes from a stronger source.
func (c *config) levelsReplaced(layers *viper.Viper, name string) bool {
	if !slices.Contains(option.LevelSettings, name) {
		return false
	}
	own := c.lookup(layers, name).source
	return slices.ContainsFunc(option.LevelSettings, func(other string) bool {
		rival := c.lookup(layers, other)
		on, err := strconv.ParseBool(strings.Join(rival.texts, ""))
		switchedOff := other == "max-sharpe" && err == nil && !on
		return rival.source > own && !switchedOff
	})
}

// lookup returns the value that viper ranks highest, with where it came from.
func (c *config) lookup(layers *viper.Viper, name string) givenValue {
	given, inFile := layers.Get(name).(givenValue)
	switch {
	case inFile || !layers.IsSet(name):
		return given
	case !slices.Contains(c.typedFlags(), name):
		return givenValue{[]string{layers.GetString(name)}, fromVariable, variableName(name)}
	}
	typed := givenValue{[]string{layers.GetString(name)}, fromFlag, "--" + name}
	if value, isSetting := c.command.Lookup(name).Value.(settingValue); isSetting && value.row.IsList() {
		typed.texts = value.row.Texts(value.settings)
	}
	return typed
}

// locate makes a path in the config file relative to that file, and leaves other text alone.
func (c *config) locate(f *pflag.Flag, text string) string {
	if filepath.Dir(c.path) == "." { // it is then resolved as a flag is, with the same warnings
		return text
	}
	if value, isSetting := f.Value.(settingValue); isSetting {
		return value.row.Locate(text, filepath.Dir(c.path))
	}
	if f.Name == weightsFlag {
		return locateSource(text, filepath.Dir(c.path))
	}
	if _, isPath := f.Annotations[pathKey]; isPath {
		return option.Join(filepath.Dir(c.path), text)
	}
	return text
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
		near := suggest.Nearest(strings.ReplaceAll(suffix, "_", "-"), c.known)
		if near != "" && variableName(near) != name {
			const format = "%s is not a setting and is ignored; did you mean %s?"
			warnings = append(warnings, fmt.Sprintf(format, name, variableName(near)))
		}
	}
	return warnings
}
