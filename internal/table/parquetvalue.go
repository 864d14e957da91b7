package table

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // a column's zone decides its dates, on any machine

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// speller writes the values of a Parquet column as text.
type speller func(parquet.Value) string

// spellerFor returns the speller of a type. Instants are stored in UTC, so
// midnight in Tokyo needs its zone to keep its date.
func spellerFor(t parquet.Type, zoneName string) (speller, error) {
	zone, err := zoneOf(zoneName)
	if err != nil {
		return nil, err
	}
	var logical format.LogicalTypeValue
	if l := t.LogicalType(); l != nil {
		logical = l.Value
	}
	switch l := logical.(type) {
	case *format.DateType:
		return func(v parquet.Value) string { return Day(v.Int32()).String() }, nil
	case *format.TimestampType:
		return timestampSpeller(l, zone), nil
	case *format.DecimalType:
		return func(v parquet.Value) string { return spellDecimal(v, int(l.Scale)) }, nil
	case *format.Float16Type:
		return nil, errors.New("it holds numbers of only 16 bits; save them with more")
	case *format.IntType:
		if !l.IsSigned {
			return spellUnsigned, nil
		}
	}
	return func(v parquet.Value) string { return spellPhysical(v, zone) }, nil
}

// spellPhysical writes a value that has no logical type to interpret it.
func spellPhysical(v parquet.Value, zone *time.Location) string {
	const julian1970 = 2440588
	switch v.Kind() {
	case parquet.Double:
		return spellFloat(v.Double(), 64)
	case parquet.Float:
		return spellFloat(float64(v.Float()), 32)
	case parquet.Int96: // an older timestamp: nanoseconds, then the Julian day
		n := v.Int96()
		seconds, nanoseconds := (int64(n[2])-julian1970)*secondsPerDay, int64(n[1])<<32|int64(n[0])
		return spellTime(time.Unix(seconds, nanoseconds).In(zone), true)
	}
	return strings.ToValidUTF8(v.String(), "?")
}

func spellUnsigned(v parquet.Value) string {
	if v.Kind() == parquet.Int32 {
		return strconv.FormatUint(uint64(v.Uint32()), 10)
	}
	return strconv.FormatUint(v.Uint64(), 10)
}

func timestampSpeller(t *format.TimestampType, zone *time.Location) speller {
	perSecond := int64(1e9)
	switch t.Unit.Value.(type) {
	case *format.MilliSeconds:
		perSecond = 1e3
	case *format.MicroSeconds:
		perSecond = 1e6
	}
	return func(v parquet.Value) string {
		seconds, nanoseconds := v.Int64()/perSecond, v.Int64()%perSecond*(1e9/perSecond)
		return spellTime(time.Unix(seconds, nanoseconds).In(zone), t.IsAdjustedToUTC)
	}
}

// spellTime writes a midnight as its date. Any other time is kept, as it tells
// intraday bars, and midnights that have lost their zone.
func spellTime(t time.Time, isInstant bool) string {
	switch hour, minute, second := t.Clock(); {
	case hour+minute+second == 0:
		return t.Format(time.DateOnly)
	case isInstant:
		return t.Format(time.DateTime + "-07:00")
	}
	return t.Format(time.DateTime)
}

// periodSpeller returns the speller of pandas' periods, which it counts from 1970.
func periodSpeller(kind string) (speller, error) {
	months := map[string]int{"period[M]": 1, "period[Q-DEC]": 3, "period[Y-DEC]": 12, "period[A-DEC]": 12}[kind]
	switch {
	case kind == "period[D]":
		return func(v parquet.Value) string { return Day(v.Int64()).String() }, nil
	case months == 0:
		return nil, fmt.Errorf("it holds a %s; save it after to_timestamp()", Quote(kind))
	}
	return func(v parquet.Value) string {
		nextMonth := time.Month(months*(int(v.Int32())+1) + 1)
		return time.Date(1970, nextMonth, 0, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
	}, nil
}

func spellFloat(v float64, bits int) string {
	switch size := math.Abs(v); {
	case math.IsNaN(v):
		return ""
	case size < 1e-9 || size > 1e21:
		return strconv.FormatFloat(v, 'g', -1, bits)
	}
	return strconv.FormatFloat(v, 'f', -1, bits)
}

// spellDecimal writes a decimal with no more digits than it needs, as it may be the
// code of an asset or a date. It is stored as an integer, or in big-endian two's complement.
func spellDecimal(v parquet.Value, scale int) string {
	const mostBytes, mostDigits = 32, 76
	unscaled := new(big.Int)
	switch stored := v.ByteArray; {
	case scale < 0 || scale > mostDigits:
		return "?"
	case v.Kind() == parquet.Int32:
		unscaled.SetInt64(int64(v.Int32()))
	case v.Kind() == parquet.Int64:
		unscaled.SetInt64(v.Int64())
	case len(stored()) == 0 || len(stored()) > mostBytes:
		return "?"
	case stored()[0] >= 0x80:
		wrap := new(big.Int).Lsh(big.NewInt(1), uint(8*len(stored())))
		unscaled.Sub(unscaled.SetBytes(stored()), wrap)
	default:
		unscaled.SetBytes(stored())
	}
	digits, negative := strings.CutPrefix(unscaled.String(), "-")
	digits = strings.Repeat("0", max(0, scale+1-len(digits))) + digits
	point := len(digits) - scale
	text := strings.TrimSuffix(digits[:point]+"."+strings.TrimRight(digits[point:], "0"), ".")
	if negative {
		return "-" + text
	}
	return text
}

// zoneOf reads a zone's name, or an offset such as +09:00. No name is UTC.
func zoneOf(name string) (*time.Location, error) {
	for _, layout := range []string{"-07:00", "-0700", "-07"} {
		if t, err := time.Parse(layout, name); err == nil {
			_, offset := t.Zone()
			return time.FixedZone(name, offset), nil
		}
	}
	zone, err := time.LoadLocation(name)
	if err != nil {
		return nil, fmt.Errorf("its time zone %s is unknown; save its dates without one", Quote(name))
	}
	return zone, nil
}
