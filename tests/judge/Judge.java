import com.thaiopensource.util.PropertyMap;
import com.thaiopensource.util.PropertyMapBuilder;
import com.thaiopensource.validate.IncorrectSchemaException;
import com.thaiopensource.validate.ValidateProperty;
import com.thaiopensource.validate.prop.rng.RngProperty;
import com.thaiopensource.validate.rng.CompactSchemaReader;
import com.thaiopensource.validate.rng.SAXSchemaReader;
import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.StringReader;
import java.nio.charset.StandardCharsets;
import java.util.MissingResourceException;
import java.util.function.Supplier;
import javax.xml.parsers.ParserConfigurationException;
import javax.xml.parsers.SAXParserFactory;
import javax.xml.validation.SchemaFactory;
import org.xml.sax.ContentHandler;
import org.xml.sax.ErrorHandler;
import org.xml.sax.InputSource;
import org.xml.sax.SAXException;
import org.xml.sax.SAXParseException;
import org.xml.sax.XMLReader;
import org.xml.sax.helpers.DefaultHandler;

/**
 * Validates with the JDK (XSD) and with Jing (RELAX NG), in one long-lived process. Each line of
 * input is a schema and some documents, separated by tabs. The answer is a line for the schema and,
 * if it compiled, one for each document: "ok", or the first error.
 */
public final class Judge {
  private static final ErrorHandler STRICT =
      new DefaultHandler() {
        @Override
        public void error(SAXParseException problem) throws SAXException {
          throw problem;
        }
      };

  private Judge() {}

  /** Answers requests until the input ends. */
  public static void main(String[] arguments) throws IOException, ParserConfigurationException {
    var requests = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line = requests.readLine(); line != null; line = requests.readLine()) {
      String[] paths = line.split("\t");
      try {
        Supplier<ContentHandler> validators = compile(new File(paths[0]));
        System.out.println("ok");
        for (int index = 1; index < paths.length; index++) {
          System.out.println(validate(validators.get(), new File(paths[index])));
        }
      } catch (SAXException | IncorrectSchemaException problem) {
        System.out.println(describe(problem));
      }
    }
  }

  private static Supplier<ContentHandler> compile(File file)
      throws IOException, SAXException, IncorrectSchemaException {
    if (file.getName().endsWith(".xsd")) {
      SchemaFactory factory = SchemaFactory.newDefaultInstance();
      factory.setFeature("http://apache.org/xml/features/validation/schema-full-checking", true);
      factory.setProperty(javax.xml.XMLConstants.ACCESS_EXTERNAL_SCHEMA, "file");
      factory.setErrorHandler(STRICT);
      var schema = factory.newSchema(file);
      return schema::newValidatorHandler;
    }
    var builder = new PropertyMapBuilder();
    builder.put(ValidateProperty.ERROR_HANDLER, STRICT);
    RngProperty.CHECK_ID_IDREF.add(builder);
    PropertyMap properties = builder.toPropertyMap();
    boolean compact = file.getName().endsWith(".rnc");
    var reader = compact ? CompactSchemaReader.getInstance() : SAXSchemaReader.getInstance();
    var schema = reader.createSchema(new InputSource(file.toURI().toString()), properties);
    return () -> schema.createValidator(properties).getContentHandler();
  }

  private static String validate(ContentHandler validator, File document)
      throws ParserConfigurationException {
    try {
      XMLReader reader = SAXParserFactory.newDefaultNSInstance().newSAXParser().getXMLReader();
      // Every external DTD reads as empty, so nothing is fetched.
      reader.setEntityResolver((publicId, systemId) -> new InputSource(new StringReader("")));
      reader.setErrorHandler(STRICT);
      reader.setContentHandler(validator);
      reader.parse(document.toURI().toString());
      return "ok";
    } catch (SAXException | IOException | MissingResourceException problem) {
      // The JDK lacks the text of one of its own validation errors.
      return describe(problem);
    }
  }

  private static String describe(Exception problem) {
    return problem.toString().replaceAll("\\s+", " ");
  }
}
