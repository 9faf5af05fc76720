// Package rng gives seeded random streams that are the same on every machine.
//
// Derive makes a seed for each piece of work from the user's seed and that work's content,
// and New starts a stream from it. There are two ways to draw normals, which give different values:
//
//   - Stream.Normal is Box-Muller. The checkpoints against which deboer and ipfm are
//     tested were made with it, and it serves wherever speed does not matter.
//   - Stream.FillNormal is a ziggurat (ziggurat.go), for the stochastic model's nine normals a beat.
//
// Code that wraps a Stream in math/rand/v2 gets a third sequence from NormFloat64. None
// can replace another without changing the results of every seeded run that uses it.
package rng

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
	"strconv"
)

// Stream is a SplitMix64 generator. Its value is its whole state, so it can be
// copied and saved. It is a math/rand/v2 Source.
type Stream uint64

// New returns the stream that starts from seed.
func New(seed uint64) *Stream {
	s := Stream(seed)
	return &s
}

// Derive returns the seed of the piece of work that the labels identify, so
// that no result depends on which worker or shard ran it.
func Derive(seed uint64, labels ...string) uint64 {
	message := binary.LittleEndian.AppendUint64(nil, seed)
	for _, label := range labels {
		message = binary.LittleEndian.AppendUint64(message, uint64(len(label)))
		message = append(message, label...)
	}
	sum := sha256.Sum256(message)
	return binary.LittleEndian.Uint64(sum[:])
}

// Uint64 returns the next 64 bits.
func (s *Stream) Uint64() uint64 {
	*s += 0x9E3779B97F4A7C15
	z := uint64(*s)
	z = (z ^ z>>30) * 0xBF58476D1CE4E5B9
	z = (z ^ z>>27) * 0x94D049BB133111EB
	return z ^ z>>31
}

// Float64 is uniform in [0, 1).
func (s *Stream) Float64() float64 { return float64(s.Uint64()>>11) / (1 << 53) }

// IntN is uniform in 0..n-1.
func (s *Stream) IntN(n int) int { return int(s.Float64() * float64(n)) }

// Normal is a standard normal, from two draws by Box-Muller.
func (s *Stream) Normal() float64 {
	u1, u2 := s.Float64(), s.Float64()
	return math.Sqrt(-2*math.Log(1-u1)) * math.Cos(2*math.Pi*u2)
}

// Label turns values into a label for Derive, so that a stream follows content and not names.
// It keeps nine digits, so that differences of rounding seldom change the stream.
func Label(values []float64) string {
	var text []byte
	for _, x := range values {
		text = append(strconv.AppendFloat(text, x, 'g', 9, 64), ' ')
	}
	return string(text)
}
