package store

import (
	"fmt"

	"github.com/minio/sha256-simd"
)

// A Fingerprint ties a file to what it was made for. It has a hash for each
// aspect, so that a refusal can say which one differs.
//
// What goes into a hash is part of the file formats, and must never change.
type Fingerprint []Aspect

// An Aspect is one part of a fingerprint.
type Aspect struct {
	name string
	hash [sha256.Size]byte
}

// NewAspect hashes some values as they print.
func NewAspect(name string, parts ...any) Aspect {
	hash := sha256.New()
	for _, part := range parts {
		_, _ = fmt.Fprintln(hash, part) // a hash does not fail
	}
	return Aspect{name, [sha256.Size]byte(hash.Sum(nil))}
}

// Persist stores the fingerprint, or checks a file's against it.
func (f Fingerprint) Persist(c *Codec) error {
	if aspect := f.Difference(c); aspect != "" {
		return fmt.Errorf("is from another problem or run, which differs in its %s: name another file, or restore that", aspect)
	}
	return nil
}

// Difference is Persist that only names the first aspect that differs, if one does.
func (f Fingerprint) Difference(c *Codec) (aspect string) {
	for _, own := range f {
		stored := own.hash
		Ints(c, stored[:])
		if stored != own.hash {
			return own.name
		}
	}
	return ""
}
