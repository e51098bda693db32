package dev.flowlake.storage;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystemException;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.apache.beam.sdk.annotations.Internal;
import org.jspecify.annotations.Nullable;

/** The local disk. */
@Internal
public final class LocalStorage implements Storage {
  private static final int SMALL_BYTES = 1 << 16;

  @Override
  public Optional<StoredFile> stat(String location) throws IOException {
    Path path = Path.of(location);
    BasicFileAttributes attributes = attributes(path);
    return attributes != null && attributes.isRegularFile()
        ? Optional.of(describe(path, attributes))
        : Optional.empty();
  }

  /**
   * A link is listed under the location of what it points to. A disk gives names in no order, so
   * all names are read and sorted first. The files' attributes are read a page at a time.
   */
  @Override
  public Children children(String folder, String after) throws IOException {
    List<String> names = new ArrayList<>();
    try (DirectoryStream<Path> entries = Files.newDirectoryStream(Path.of(folder))) {
      entries.forEach(entry -> names.add(entry.getFileName().toString()));
    } catch (NoSuchFileException | NotDirectoryException absent) {
      return () -> null;
    }
    Iterator<String> rest =
        names.stream().filter(name -> name.compareTo(after) > 0).sorted().iterator();
    return () -> {
      if (!rest.hasNext()) {
        return null;
      }
      List<Children.Child> page = new ArrayList<>();
      while (rest.hasNext() && page.size() < Children.PAGE) {
        child(folder, rest.next()).ifPresent(page::add);
      }
      return page;
    };
  }

  private static Optional<Children.Child> child(String folder, String name) throws IOException {
    Path path = Path.of(folder, name);
    BasicFileAttributes attributes = attributes(path, LinkOption.NOFOLLOW_LINKS);
    if (attributes != null && attributes.isSymbolicLink()) {
      path = Path.of(Locations.canonical(path.toString()));
      attributes = attributes(path);
    }
    if (attributes == null || !(attributes.isDirectory() || attributes.isRegularFile())) {
      return Optional.empty();
    }
    return Optional.of(
        new Children.Child(
            name, path.toString(), attributes.isDirectory() ? null : describe(path, attributes)));
  }

  @Override
  public Iterator<StoredFile> listAfter(String folder, String name) throws IOException {
    List<StoredFile> files = new ArrayList<>();
    try (DirectoryStream<Path> entries =
        Files.newDirectoryStream(
            Path.of(folder), entry -> entry.getFileName().toString().compareTo(name) > 0)) {
      for (Path entry : entries) {
        stat(entry.toString()).ifPresent(files::add);
      }
    } catch (NoSuchFileException | NotDirectoryException absent) {
      return Collections.emptyIterator();
    }
    files.sort(Comparator.comparing(StoredFile::location));
    return files.iterator();
  }

  /** Follows no link, so that it never leaves the folder. */
  @Override
  public void walk(String folder, Consumer<StoredFile> visitor) throws IOException {
    Files.walkFileTree(
        Path.of(folder),
        new SimpleFileVisitor<>() {
          @Override
          public FileVisitResult visitFile(Path path, BasicFileAttributes attributes) {
            if (attributes.isRegularFile() && !path.toString().equals(folder)) {
              visitor.accept(describe(path, attributes));
            }
            return FileVisitResult.CONTINUE;
          }

          @Override
          public FileVisitResult visitFileFailed(Path path, IOException failure)
              throws IOException {
            return failure instanceof NoSuchFileException
                ? FileVisitResult.CONTINUE
                : super.visitFileFailed(path, failure);
          }
        });
  }

  @Override
  public InputStream open(String location) throws IOException {
    try {
      BasicFileAttributes attributes = attributes(Path.of(location));
      if (attributes == null || attributes.isDirectory()) {
        throw new NoSuchFileException(location);
      }
    } catch (AccessDeniedException denied) {
      throw denial(denied);
    }
    return Channels.newInputStream(channel(location));
  }

  @Override
  public InputStream open(StoredFile file, long offset, long length) throws IOException {
    long end = offset + Math.min(length, file.size() - offset);
    if (offset == 0 && end <= SMALL_BYTES) {
      return new ByteArrayInputStream(readStart(file, (int) end));
    }
    requireUnchanged(file);
    FileChannel channel = channel(file.location());
    return new BlockInputStream() {
      private long position = offset;

      @Override
      public int read(byte[] into, int from, int most) throws IOException {
        if (position >= end) {
          return -1;
        }
        int read =
            channel.read(
                ByteBuffer.wrap(into, from, (int) Math.min(most, end - position)), position);
        if (read < 0) {
          throw UnreadableFileException.changed();
        }
        position += read;
        if (position == end) {
          requireUnchanged(file);
        }
        return read;
      }

      @Override
      public void close() throws IOException {
        channel.close();
      }
    };
  }

  /** One read, after which one look at the file shows that these were its bytes. */
  private byte[] readStart(StoredFile file, int length) throws IOException {
    byte[] bytes = new byte[length];
    int read;
    try (InputStream in = Channels.newInputStream(channel(file.location()))) {
      read = in.readNBytes(bytes, 0, length);
    } catch (IOException failure) {
      requireUnchanged(file);
      throw failure;
    }
    requireUnchanged(file);
    if (read < length) {
      throw UnreadableFileException.changed();
    }
    return bytes;
  }

  @Override
  public NewFile create(String location) throws IOException {
    return new StagedFile(Path.of(location));
  }

  @Override
  public boolean createIfAbsent(String location, byte[] content) throws IOException {
    try (StagedFile file = new StagedFile(Path.of(location))) {
      file.write(content);
      return file.link() || Arrays.equals(read(location), content);
    }
  }

  @Override
  public void delete(String location) throws IOException {
    Files.deleteIfExists(Path.of(location));
  }

  private void requireUnchanged(StoredFile file) throws IOException {
    if (!stat(file.location())
        .orElseThrow(() -> new NoSuchFileException(file.location()))
        .equals(file)) {
      throw UnreadableFileException.changed();
    }
  }

  private static FileChannel channel(String location) throws IOException {
    try {
      return FileChannel.open(Path.of(location));
    } catch (AccessDeniedException denied) {
      throw denial(denied);
    }
  }

  private static UnreadableFileException denial(AccessDeniedException denied) {
    return new UnreadableFileException(
        "permission is denied. Let this user read it; the next run will try it again.", denied);
  }

  private static @Nullable BasicFileAttributes attributes(Path path, LinkOption... options)
      throws IOException {
    try {
      return Files.readAttributes(path, BasicFileAttributes.class, options);
    } catch (NoSuchFileException absent) {
      return null;
    } catch (AccessDeniedException denied) {
      throw denied;
    } catch (FileSystemException failure) {
      // A loop of links counts as an absent file. A fault of the disk must not, so it is thrown.
      if (Files.isSymbolicLink(path) || !isInFolder(path)) {
        return null;
      }
      throw failure;
    }
  }

  private static boolean isInFolder(Path path) throws IOException {
    Path parent = path.getParent();
    BasicFileAttributes attributes = parent == null ? null : attributes(parent);
    return attributes != null && attributes.isDirectory();
  }

  private static StoredFile describe(Path path, BasicFileAttributes attributes) {
    FileTime time = attributes.lastModifiedTime();
    return new StoredFile(
        path.toString(),
        attributes.size(),
        time.toMillis(),
        Long.toString(time.to(TimeUnit.MICROSECONDS)));
  }
}
