package setting

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
)

// none unsets an optional number, to lift a limit that a weaker source has set.
const none = "none"

// fieldIndex finds each field of the settings by its JSON key.
var fieldIndex = indexFields()

func indexFields() map[string][]int {
	index := map[string][]int{}
	for _, field := range reflect.VisibleFields(reflect.TypeFor[portfolio.Settings]()) {
		if !field.Anonymous {
			name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			index[name] = field.Index
		}
	}
	return index
}

// field is that which holds the setting's value.
func (r Row) field(s *portfolio.Settings) reflect.Value {
	if r.Fraction != "" && !fieldOf(s, r.Fraction).IsZero() {
		return fieldOf(s, r.Fraction)
	}
	return fieldOf(s, r.Name)
}

func fieldOf(s *portfolio.Settings, key string) reflect.Value {
	return reflect.ValueOf(s).Elem().FieldByIndex(fieldIndex[key])
}

// fieldKeys lists the fields that the setting has.
func (r Row) fieldKeys() []string {
	if r.Fraction != "" {
		return []string{r.Name, r.Fraction}
	}
	return []string{r.Name}
}

func (r Row) kind() reflect.Kind {
	return reflect.TypeFor[portfolio.Settings]().FieldByIndex(fieldIndex[r.Name]).Type.Kind()
}

// IsSwitch reports whether the setting is true or false.
func (r Row) IsSwitch() bool { return r.kind() == reflect.Bool }

// IsList reports whether the setting takes several values.
func (r Row) IsList() bool { return r.kind() == reflect.Slice }

// IsSet reports whether the field has any value but its zero.
func (r Row) IsSet(s *portfolio.Settings) bool { return !r.field(s).IsZero() }

// Clear gives the field its zero value.
func (r Row) Clear(s *portfolio.Settings) {
	for _, key := range r.fieldKeys() {
		fieldOf(s, key).SetZero()
	}
}

// Reset gives the field the value that it has if the setting is not given.
func (r Row) Reset(s *portfolio.Settings) {
	r.Clear(s)
	if r.Stored {
		_ = r.Set(s, r.Default) // a test reads every default
	}
}

// Set reads text into the field. To a list it adds.
func (r Row) Set(s *portfolio.Settings, text string) error {
	if r.Fraction != "" {
		r.Clear(s)
		if number, err := option.ParseNumber(text); err == nil && number != math.Trunc(number) {
			fieldOf(s, r.Fraction).SetFloat(number)
			return nil
		}
	}
	switch field := r.field(s).Addr().Interface().(type) {
	case *string:
		return assign(field, r.parseText, text)
	case *bool:
		return assign(field, parseSwitch, text)
	case *int:
		return assign(field, option.ParseCount, text)
	case **int:
		return assign(field, parseCountPointer, text)
	case *float64:
		return assign(field, option.ParseNumber, text)
	case **float64:
		return assign(field, parseOptionalNumber, text)
	case *[]float64:
		return extend(field, option.ParseLevels, text)
	case *[]string:
		return extend(field, r.parseItems, text)
	default:
		return fmt.Errorf("a setting of type %T cannot be read", field)
	}
}

func assign[T any](field *T, parse func(string) (T, error), text string) error {
	value, err := parse(text)
	if err == nil {
		*field = value
	}
	return err
}

func extend[T any](field *[]T, parse func(string) ([]T, error), text string) error {
	values, err := parse(text)
	if err == nil {
		// Copies of the settings share the list, so it may not grow in place.
		*field = slices.Concat(*field, values)
	}
	return err
}

func (r Row) parseText(text string) (string, error) {
	switch {
	case text == "" && !r.Stored:
		return "", nil
	case r.Words != nil && r.Path == NoPath:
		return r.Words.Parse(text)
	case r.Check != nil:
		return text, r.Check(text)
	}
	return text, nil
}

// parseItems splits names at their commas. A path may have commas of its own.
func (r Row) parseItems(text string) ([]string, error) {
	if r.Path != NoPath && text != "" {
		return []string{text}, nil
	}
	var names []string
	for name := range strings.SplitSeq(text, ",") {
		if name = strings.TrimSpace(name); name != "" {
			names = append(names, name)
		}
	}
	return names, nil
}

func parseSwitch(text string) (bool, error) {
	on, err := strconv.ParseBool(text)
	if err != nil {
		return false, fmt.Errorf("%q is not true or false", text)
	}
	return on, nil
}

func parseCountPointer(text string) (*int, error) {
	count, err := option.ParseCount(text)
	return &count, err
}

func parseOptionalNumber(text string) (*float64, error) {
	if text == "" || text == none {
		return nil, nil //nolint:nilnil // nil is the value of an unset limit
	}
	number, err := option.ParseNumber(text)
	return &number, err
}

func checkDate(text string) error {
	_, err := option.ParseDate(text)
	return err
}

// values returns the field's value, the items of a list, or nothing for a nil pointer.
func (r Row) values(s *portfolio.Settings) []reflect.Value {
	field := reflect.Indirect(r.field(s))
	if !field.IsValid() {
		return nil
	}
	if field.Kind() != reflect.Slice {
		return []reflect.Value{field}
	}
	items := make([]reflect.Value, field.Len())
	for i := range items {
		items[i] = field.Index(i)
	}
	return items
}

// Texts returns the value, or each item of a list, as [Row.Set] reads it back.
func (r Row) Texts(s *portfolio.Settings) []string {
	var texts []string
	for _, value := range r.values(s) {
		if value.CanFloat() {
			texts = append(texts, strconv.FormatFloat(value.Float(), 'f', -1, 64))
		} else {
			texts = append(texts, fmt.Sprint(value))
		}
	}
	return texts
}

// Show returns the value as people read it.
func (r Row) Show(s *portfolio.Settings) string {
	texts := r.Texts(s)
	for i, text := range texts {
		texts[i] = Label(text)
	}
	return strings.Join(texts, ",")
}

func (r Row) validate(s *portfolio.Settings) error {
	for _, value := range r.values(s) {
		var number float64
		switch {
		case value.CanFloat():
			number = value.Float()
		case value.CanInt():
			number = float64(value.Int())
		}
		if math.IsNaN(number) || math.IsInf(number, 0) {
			return fmt.Errorf("--%s is %v, and must be a finite number", r.Name, reflect.Indirect(r.field(s)))
		}
		if r.NotNegative && number < 0 {
			return fmt.Errorf("--%s is %g, and cannot be negative", r.Name, number)
		}
	}
	return nil
}
