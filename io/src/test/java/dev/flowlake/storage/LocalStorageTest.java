package dev.flowlake.storage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import org.apache.beam.sdk.options.PipelineOptionsFactory;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LocalStorageTest extends StorageContract {
  @BeforeEach
  void useFolder(@TempDir Path folder) {
    storage = Stores.forTable(PipelineOptionsFactory.create());
    root = Locations.canonical(folder.toString());
  }

  @Test
  void aLinkIsListedAsItsTargetAndNeverWalked() throws IOException {
    StoredFile target = write("real/a.log", bytes("1"));
    Path links = Files.createDirectory(Path.of(root, "links"));
    Files.createSymbolicLink(links.resolve("file"), Path.of(target.location()));
    Files.createSymbolicLink(links.resolve("folder"), Path.of(root, "real"));
    Files.createSymbolicLink(links.resolve("broken"), Path.of(root, "absent"));
    Files.createSymbolicLink(links.resolve("loop"), links.resolve("loop"));

    assertThat(storage.list(links.toString()))
        .isEqualTo(new Storage.Listing(List.of(target), List.of(root + "/real")));
    assertThat(walk(links.toString())).isEmpty();
    assertThat(Locations.canonical("file://" + links + "/folder/./new/"))
        .isEqualTo(root + "/real/new");
  }

  @Test
  void aSmallFileThatHasChangedSinceItWasListedIsRefused() throws IOException {
    StoredFile file = write("small", bytes("0123"));
    Path path = Path.of(file.location());

    for (String content : List.of("01", "012345")) {
      Files.writeString(path, content);
      assertThatThrownBy(() -> storage.open(file, 0, 4))
          .isInstanceOf(UnreadableFileException.class);
    }
    Files.delete(path);
    Files.createDirectory(path);
    assertThatThrownBy(() -> storage.open(file, 0, 4)).isInstanceOf(NoSuchFileException.class);
  }

  @Test
  void aFileThatGrowsWhileItIsReadIsRefused() throws IOException {
    StoredFile file = write("growing", bytes("0123".repeat(20_000)));
    try (InputStream in = storage.open(file, 0, file.size())) {
      assertThat(in.read()).isEqualTo('0');
      Files.writeString(Path.of(file.location()), "45", StandardOpenOption.APPEND);

      assertThatThrownBy(in::readAllBytes).isInstanceOf(UnreadableFileException.class);
    }
  }
}
