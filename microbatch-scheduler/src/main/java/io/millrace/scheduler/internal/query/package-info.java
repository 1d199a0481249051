/** Live queries: what the driver asks, and the tasks that read committed state to answer it. */
@NullMarked
package io.millrace.scheduler.internal.query;

import org.jspecify.annotations.NullMarked;
