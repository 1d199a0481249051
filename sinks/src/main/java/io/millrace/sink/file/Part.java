package io.millrace.sink.file;

import java.time.Instant;

/**
 * A file that has not been revealed yet.
 *
 * @param path its final place below the sink's directory
 * @param length how many bytes of its draft count
 * @param ended whether it takes no more rows
 */
record Part(String path, Finish finish, long length, Instant started, boolean ended) {
  /** What turns a draft into the file. */
  enum Finish {
    RENAME,
    /** For a draft that an earlier writer may still be adding to. */
    COPY,
    GZIP,
    PACK
  }

  /** Returns its partition directories with a closing slash, or an empty text. */
  String folder() {
    return path.substring(0, path.lastIndexOf('/') + 1);
  }

  /** Returns its file name, which no other part of the same writer has. */
  String name() {
    return path.substring(folder().length());
  }

  Part withLength(long grown) {
    return new Part(path, finish, grown, started, ended);
  }

  /** Ends a part for a writer that may not know yet that it is shut out. */
  Part seize() {
    return new Part(path, finish == Finish.RENAME ? Finish.COPY : finish, length, started, true);
  }

  Part end() {
    return new Part(path, finish, length, started, true);
  }
}
