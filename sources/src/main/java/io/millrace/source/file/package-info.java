/** Reads files on any file system, through the public connector contracts. */
@NullMarked
package io.millrace.source.file;

import org.jspecify.annotations.NullMarked;
