package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"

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
	configFile
	// known lists the flags of all commands, and command holds those of the one that runs.
	known   []string
	command *pflag.FlagSet
	// typed holds the flags on the command line.
	typed map[string]setting
}

// loadConfig reads the file at path, or else the one that the environment names,
// or else the default one if it exists.
func loadConfig(cmd *cobra.Command, path string) (*config, error) {
	c := &config{known: settingNames(cmd.Root()), command: cmd.Flags(), typed: map[string]setting{}}
	cmd.Flags().Visit(func(f *pflag.Flag) {
		c.typed[f.Name] = setting{f.Value.String(), fromFlag, "--" + f.Name}
	})
	path = cmp.Or(path, os.Getenv(variableName("config")))
	text, err := os.ReadFile(cmp.Or(path, defaultConfigPath)) //nolint:gosec // the user chooses the file
	if path == "" && errors.Is(err, fs.ErrNotExist) {
		return c, nil
	}
	if err != nil {
		return nil, fmt.Errorf("reading the config file: %w", err)
	}
	c.path = cmp.Or(path, defaultConfigPath)
	return c, c.parse(text, c.known)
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
		if s, ok := e.settings[name]; ok && flags.Lookup(name) == nil && c.command.Lookup(name) != nil {
			return fmt.Errorf("%s holds for the whole command, not for one portfolio; move it to the top of the file", s.origin)
		}
	}
	return c.apply(flags, e.settings)
}

// apply sets each flag that has no value yet from the strongest source that has one.
func (c *config) apply(flags *pflag.FlagSet, entrySettings map[string]setting) error {
	lookup := c.layers(entrySettings)
	var errs []error
	flags.VisitAll(func(f *pflag.Flag) {
		s := lookup(f.Name)
		if f.Changed || f.Name == "help" || s.source == fromDefault || s.source < lookup(rival(f.Name)).source {
			return
		}
		if words, isPath := f.Annotations[pathKey]; isPath && s.source <= fromEntry && !slices.Contains(words, s.text) {
			s.text = c.resolve(s.text)
		}
		if err := f.Value.Set(s.text); err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", s.origin, plainCause(s.text, err)))
		}
		f.Changed = true
	})
	return errors.Join(errs...)
}

// layers returns a function that finds a setting in the strongest source that has it.
func (c *config) layers(entrySettings map[string]setting) func(name string) setting {
	v := viper.New()
	v.SetEnvPrefix(variablePrefix)
	v.SetEnvKeyReplacer(strings.NewReplacer("-", "_"))
	v.AutomaticEnv()
	for _, layer := range []map[string]setting{c.settings, entrySettings} {
		for name, s := range layer {
			v.SetDefault(name, s)
		}
	}
	for name, s := range c.typed {
		v.Set(name, s)
	}
	return func(name string) setting {
		switch found := v.Get(name).(type) {
		case setting:
			return found
		case string:
			return setting{found, fromVariable, variableName(name)}
		default:
			return setting{}
		}
	}
}

// rival returns the setting that replaces this one when it comes from a
// stronger source, or the name itself if there is none.
func rival(name string) string {
	switch name {
	case "theta":
		return "confidence"
	case "confidence":
		return "theta"
	default:
		return name
	}
}

// resolve makes a path in the config file relative to that file. It leaves
// standard input and database addresses alone.
func (f *configFile) resolve(path string) string {
	start, _, _ := strings.Cut(path, "/")
	if path == "" || path == "-" || filepath.IsAbs(path) || strings.Contains(start, ":") {
		return path
	}
	return filepath.Join(filepath.Dir(f.path), path)
}

// typedFlags lists the flags on the command line.
func (c *config) typedFlags() []string {
	var typed []string
	for _, name := range c.known {
		if _, ok := c.typed[name]; ok {
			typed = append(typed, name)
		}
	}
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
