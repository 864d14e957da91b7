// Package setting is the table of settings. Each field of [portfolio.Settings] has
// one [Row], which says all that the rest of the program knows of it: its flag,
// config key and help, its default, whether it names a file, which cached results
// depend on it, whether it changes a stored night, and how runs are compared by it.
//
// A new setting is a field, tagged omitempty, and a row in the file of its subject.
// The row's name is the field's JSON key, and the field's type decides how its text
// is read:
//
//	string                  text, which Words or Check may restrict
//	bool                    true or false
//	int, *int               a whole number of 0 or more
//	float64, *float64       a finite number; "none" unsets a pointer
//	[]float64               risk levels: numbers and ranges, with commas
//	[]string                names with commas, or paths; the flag may be repeated
//
// The zero value of a new field must mean what the program did without it. It is then
// left out of a night's fingerprint, so that nights stored earlier rerun as unchanged.
package setting
