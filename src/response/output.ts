const pieceLength = 6000
const scratchBytes = 512 * 1024

let spare: Buffer | undefined

/**
 * Encodes a document as it is written. Text that is joined from many parts is slow to flatten and
 * to collect once it is large, so it is moved into a buffer a few kilobytes at a time.
 */
export class Output {
  private pending = ''
  private buffer: Buffer | undefined
  private length = 0

  add(text: string): void {
    this.pending += text
    if (this.pending.length > pieceLength) this.flush()
  }

  finish(): Buffer {
    if (!this.buffer) return Buffer.from(this.pending)
    const buffer = this.flush()
    const bytes = Buffer.allocUnsafe(this.length)
    buffer.copy(bytes, 0, 0, this.length)
    if (buffer.length === scratchBytes) spare = buffer
    return bytes
  }

  private flush(): Buffer {
    let buffer = this.buffer ?? takeScratch()
    // No UTF-16 unit takes more than three bytes.
    const most = this.length + 3 * this.pending.length
    if (most > buffer.length) {
      const larger = Buffer.allocUnsafeSlow(Math.max(most, 2 * buffer.length))
      buffer.copy(larger, 0, 0, this.length)
      if (buffer.length === scratchBytes) spare = buffer
      buffer = larger
    }
    this.length += buffer.write(this.pending, this.length)
    this.pending = ''
    return (this.buffer = buffer)
  }
}

function takeScratch(): Buffer {
  const buffer = spare ?? Buffer.allocUnsafeSlow(scratchBytes)
  spare = undefined
  return buffer
}
