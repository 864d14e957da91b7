package store

import (
	"context"
	"database/sql"
	"slices"
	"time"

	"github.com/robustport/robustport/internal/postgres"
)

// transaction is an open transaction. Its SQL uses $1, $2, ... in both dialects.
type transaction struct {
	*sql.Tx
	conn    *sql.Conn
	dialect dialect
	// gathered, unless nil, holds back the rows that are inserted; see [transaction.gather].
	gathered *[]*batch
	// encoding is the store's, and verbatim says that the server converts no text in this transaction.
	encoding *textEncoding
	verbatim bool
}

// transactionFunc is work to be done in a transaction.
type transactionFunc func(context.Context, *transaction) error

var (
	// A writer that has waited for a lock must see what was saved meanwhile, whatever the server's default.
	writing = &sql.TxOptions{Isolation: sql.LevelReadCommitted}
	reading = &sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true}
)

// write calls work in a transaction, and commits if it returns nil. Size is
// about the number of figures to be written, and extends the time limit.
func (s *Store) write(ctx context.Context, size int, work transactionFunc) error {
	if s.refusal != nil {
		return s.refusal
	}
	ctx, cancel := context.WithTimeout(ctx, timeout+time.Duration(size)*10*time.Microsecond)
	defer cancel()
	return s.transact(ctx, writing, work)
}

// read calls work on one snapshot of the database.
func (s *Store) read(ctx context.Context, work transactionFunc) error {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	return s.transact(ctx, reading, work)
}

// transact calls work in a transaction on a schema that this program knows.
func (s *Store) transact(ctx context.Context, options *sql.TxOptions, work transactionFunc) error {
	return postgres.Advise(s.begin(ctx, options, func(ctx context.Context, t *transaction) error {
		// A process may outlive an upgrade, so the check at opening is not enough.
		version, err := schemaVersion(ctx, t)
		if err != nil {
			return err
		}
		if err := t.chooseClientEncoding(ctx, version); err != nil {
			return err
		}
		return work(ctx, t)
	}))
}

func (s *Store) begin(ctx context.Context, options *sql.TxOptions, work transactionFunc) (err error) {
	defer func() {
		// Drivers have many words for being cut short.
		if err != nil && ctx.Err() != nil {
			err = ctx.Err()
		}
	}()
	conn, err := s.db.Conn(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }()
	tx, err := conn.BeginTx(ctx, options)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	if err := work(ctx, &transaction{Tx: tx, conn: conn, dialect: s.dialect, encoding: s.encoding}); err != nil {
		return err
	}
	return tx.Commit()
}

// copyRows inserts many rows at once. A value is a number, a string, a []byte or nil.
func (t *transaction) copyRows(ctx context.Context, table string, columns []string, rows [][]any) error {
	if len(rows) == 0 {
		return nil
	}
	if t.gathered == nil {
		return t.dialect.copyRows(ctx, t, table, columns, rows)
	}
	k := slices.IndexFunc(*t.gathered, func(b *batch) bool { return b.table == table })
	if k < 0 {
		k = len(*t.gathered)
		*t.gathered = append(*t.gathered, &batch{to: t.direct(), table: table, columns: columns})
	}
	return (*t.gathered)[k].add(ctx, rows...)
}

// gather calls insert with a transaction that collects the rows of each table, and then sends
// them together. They may arrive in any order, so none may refer to another of them.
func (t *transaction) gather(ctx context.Context, insert func(*transaction) error) error {
	gathering := t.direct()
	gathering.gathered = new([]*batch)
	if err := insert(gathering); err != nil {
		return err
	}
	for _, b := range *gathering.gathered {
		if err := b.flush(ctx); err != nil {
			return err
		}
	}
	return nil
}

// direct returns the same transaction, without gathering.
func (t *transaction) direct() *transaction {
	direct := *t
	direct.gathered = nil
	return &direct
}

// batch inserts any number of rows, with few of them in memory at a time.
type batch struct {
	to      *transaction
	table   string
	columns []string
	rows    [][]any
	bytes   int
}

func (b *batch) add(ctx context.Context, rows ...[]any) error {
	const fullBytes, valueBytes = 4 << 20, 24
	for _, row := range rows {
		for _, value := range row {
			b.bytes += valueBytes
			switch v := value.(type) {
			case []byte:
				b.bytes += len(v)
			case string:
				b.bytes += len(v)
			case []float64:
				b.bytes += valueBytes * len(v)
			}
		}
	}
	b.rows = append(b.rows, rows...)
	if b.bytes < fullBytes {
		return nil
	}
	return b.flush(ctx)
}

func (b *batch) flush(ctx context.Context) error {
	rows := b.rows
	b.rows, b.bytes = b.rows[:0], 0
	return b.to.copyRows(ctx, b.table, b.columns, rows)
}
