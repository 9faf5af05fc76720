package estimate

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// Journal makes a deterministic computation resumable. It records the scores of
// each batch; a later run that asks for the same batches in the same order is
// answered from the record, and so ends with the same result, bit for bit.
// It is not safe for concurrent use.
type Journal struct {
	identity []byte
	// Each batch is its points' hash, then for each point its cost, its number of
	// residuals and those residuals.
	words    []uint64
	cursor   int
	replayed int
}

// OpenJournal resumes from what Bytes returned. The identity must cover all that
// the scores depend on. If saved is empty, damaged or of another identity, the
// journal starts empty.
func OpenJournal(identity, saved []byte) *Journal {
	j := &Journal{identity: identity}
	if n := len(saved) - sha256.Size; n >= 0 && n%8 == 0 && bytes.Equal(saved[n:], j.seal(saved[:n])) {
		for word := range slices.Chunk(saved[:n], 8) {
			j.words = append(j.words, binary.LittleEndian.Uint64(word))
		}
	}
	return j
}

func (j *Journal) seal(body []byte) []byte {
	h := sha256.New()
	h.Write(j.identity)
	h.Write(body)
	return h.Sum(nil)
}

// Bytes returns the record, for OpenJournal.
func (j *Journal) Bytes() []byte {
	body := make([]byte, 0, 8*len(j.words)+sha256.Size)
	for _, word := range j.words {
		body = binary.LittleEndian.AppendUint64(body, word)
	}
	return append(body, j.seal(body)...)
}

// Replayed counts the evaluations that were answered from the record.
func (j *Journal) Replayed() int { return j.replayed }

// Wrap returns o with its scores recorded. Several objectives may share a journal.
func (j *Journal) Wrap(o Objective) Objective {
	return func(ctx context.Context, points [][]float64) []Score {
		key := hashPoints(points)
		if scores := j.replay(key, len(points)); scores != nil {
			return scores
		}
		scores := o(ctx, points)
		if ctx.Err() != nil {
			return scores
		}
		j.makeRoom(scores)
		j.words = append(j.words, key)
		for _, s := range scores {
			j.words = append(j.words, math.Float64bits(s.Cost), uint64(len(s.Residuals)))
			for _, r := range s.Residuals {
				j.words = append(j.words, math.Float64bits(r))
			}
		}
		j.cursor = len(j.words)
		return scores
	}
}

// makeRoom drops what follows the cursor, and doubles the record's room if the scores need more. append would copy it five times as often.
func (j *Journal) makeRoom(scores []Score) {
	j.words = j.words[:j.cursor]
	need := 1
	for _, s := range scores {
		need += 2 + len(s.Residuals)
	}
	if len(j.words)+need > cap(j.words) {
		j.words = slices.Grow(j.words, max(need, len(j.words)))
	}
}

// replay returns the next batch, or nil if the record holds another or none.
func (j *Journal) replay(key uint64, n int) []Score {
	rest := j.words[j.cursor:]
	if len(rest) == 0 || rest[0] != key {
		return nil
	}
	rest = rest[1:]
	scores := make([]Score, n)
	for i := range scores {
		if len(rest) < 2 || rest[1] > uint64(len(rest)-2) {
			return nil
		}
		scores[i].Cost = math.Float64frombits(rest[0])
		for _, word := range rest[2 : 2+rest[1]] {
			scores[i].Residuals = append(scores[i].Residuals, math.Float64frombits(word))
		}
		rest = rest[2+rest[1]:]
	}
	j.cursor = len(j.words) - len(rest)
	j.replayed += n
	return scores
}

// hashPoints tells one batch from another. It mixes a whole word at a time, since a
// likelihood's point can take less time to score than its bytes take to hash.
func hashPoints(points [][]float64) (hash uint64) {
	for _, x := range points {
		for _, v := range x {
			hash = rng.New(hash ^ math.Float64bits(v)).Uint64()
		}
	}
	return hash
}
