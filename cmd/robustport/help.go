package main

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/robustport/robustport/portfolio/setting"
)

// groupFlagsInHelp has every command's help list its flags by subject.
func groupFlagsInHelp(root *cobra.Command) {
	cobra.AddTemplateFunc("flagsBySubject", flagsBySubject)
	const flat = "Flags:\n{{.LocalFlags.FlagUsages | trimTrailingWhitespaces}}"
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), flat, "{{flagsBySubject .LocalFlags}}", 1))
}

// flagsBySubject lists the common settings, then the command's own flags, and then the
// other settings under their subjects.
func flagsBySubject(flags *pflag.FlagSet) string {
	var common, own []*pflag.Flag
	ofSetting := map[string]*pflag.Flag{}
	flags.VisitAll(func(flag *pflag.Flag) {
		if _, isSetting := flag.Value.(settingValue); isSetting {
			ofSetting[flag.Name] = flag
		} else {
			own = append(own, flag)
		}
	})
	bySubject := map[string][]*pflag.Flag{}
	for _, subject := range setting.Subjects() {
		for _, row := range subject.Rows {
			switch flag := ofSetting[row.Name]; {
			case flag == nil:
			case row.Common:
				common = append(common, flag)
			default:
				bySubject[subject.Title] = append(bySubject[subject.Title], flag)
			}
		}
	}
	text := flagSection("Common flags", common) + flagSection("Flags", own)
	for _, subject := range setting.Subjects() {
		text += flagSection(subject.Title, bySubject[subject.Title])
	}
	return strings.TrimSpace(text)
}

func flagSection(title string, flags []*pflag.Flag) string {
	if len(flags) == 0 {
		return ""
	}
	section := pflag.NewFlagSet(title, pflag.ContinueOnError)
	section.SortFlags = false
	for _, flag := range flags {
		section.AddFlag(flag)
	}
	return title + ":\n" + section.FlagUsages() + "\n"
}
